format_version: 1
clock: lockstep
cycle: 250us
seed: 7
strict: true
drives:
  - model: id256
    count: 1
    alias: 101
    modbus_unit: 9
    set: {6081: 20000, "6099:01": 5000, 1008: name}
    plant: &p {limit_positive_rev: 40, load_inertia_kgm2: 0.001, home_from_rev: ~}
    axes:
      2: {load_torque_nm: -0.1}
