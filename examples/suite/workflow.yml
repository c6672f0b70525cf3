# For GitHub Actions: copy to .github/workflows/, and set the repository variable DRIVE402_GIT to drive402's git URL,
# with @TAG or @COMMIT after it.
name: master

on: [push, pull_request]

jobs:
  virtual-drives:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Allow private networks
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - name: Install drive402
        env:
          SOURCE: ${{ vars.DRIVE402_GIT }}
        run: |
          sudo apt-get update
          sudo apt-get install -y gcc pkg-config libcivetweb-dev libinih-dev libjansson-dev libmnl-dev libxml2-dev libyaml-dev
          pip install "git+$SOURCE"
      - name: Install the master's own packages
        run: pip install pytest pytest-xdist pysoem canopen "pymodbus[serial]"
      - name: Test
        run: pytest -n auto
