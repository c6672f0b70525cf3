drives:
  - {model: drive.eds, like: cd300e, device: "#1"}
  - terminal.xml
