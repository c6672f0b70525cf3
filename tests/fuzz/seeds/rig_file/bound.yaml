drives:
  - model: drive.eds
    units_per_rev: 4000
    set: {2000: word, 2003: 1.5}
    bind:
      2006: {signal: link_voltage, scale: 0.1, axis: 1, element: 1}
      2008: profile_velocity
      2005: actual_position
