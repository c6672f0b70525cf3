# Two horizontal axes with limit switches, and a vertical one with a weight. After two seconds the first axis jams.
#     drive402 run examples/rigs/gantry.yaml -- python3 my_master.py
format_version: 1

drives:
  - model: cd300e
    count: 2
    alias: 101
    plant: {limit_negative_rev: -1, limit_positive_rev: 40, load_inertia_kgm2: 1.5e-4}
  - model: servo
    set:
      6065: 2000 # following error window
    plant:
      load_torque_nm: -0.4
      brake: true

events:
  - {at: 2s, do: plant 1 jammed=true}
  - {at: 2.5s, do: plant 1 jammed=false}
