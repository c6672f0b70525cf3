drives:
  - {model: servo, bus: canopen, node_id: 3}
events:
  - {at: 500us, do: plant 1.1 jammed=true supply_v=100}
  - {at: 0, do: bus break_after=1 boot_delay_ms=1}
  - {at: 0.0002, do: set 1 6060 8}
  - {at: 1ms, do: fault 1 2310}
  - {at: 1ms, do: power 1 cycle}
