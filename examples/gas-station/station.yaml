# A gas compression station with three trains of 50%, as it is operated. The station and its figures are made up.
outlast: 1
title: Gas compression station (made-up example)
mission_time: 1 yr

repair:
  crews: {mechanical: 2, instrument: 1}
  call_out: 4
  downtime_cost: 20000/h
  spares:
    - {of: [seal], stock: 2, lead_time: 60 d}

components:
  turbine:    {life: {law: weibull, eta: 9000, beta: 1.4}, repair: {law: lognormal, mean: 72, sd: 60}, start: 97%,
               repair_cost: 150000, trade: mechanical, description: Gas turbine}
  compressor: {life: {law: weibull, eta: 25000, beta: 1.8}, age: 10000, repair: {law: triangular, low: 48, mode: 96, high: 240},
               capacity: 50%, repair_cost: 200000, trade: mechanical, description: Centrifugal compressor}
  seal:       {life: {law: weibull, eta: 30000, beta: 2.5}, repair: {law: lognormal, mean: 48, sd: 20},
               repair_cost: 60000, trade: mechanical, description: Dry gas seal}
  controls:   {mttf: 30000, mttr: 5, call_out: 1, trade: instrument, description: Unit control panel}
  fuel_gas:   {mttf: 60000, mttr: 8, trade: mechanical, description: Fuel gas skid}
  air_comp:   {mttf: 15000, mttr: 16, trade: mechanical, description: Instrument air compressor}
  n2_comp:    {mttf: 12000, mttr: 20, trade: mechanical, description: Air compressor of the nitrogen unit}
  swing_comp: {mttf: 8000, mttr: 16, start: 98%, test_interval: 1 mo, evident_when_working: true, trade: mechanical,
               description: Spare air compressor for either service}
  scrubber:   {mttf: 120000, mttr: 24, trade: mechanical, description: Inlet scrubber}
  inlet_valve: {mttf: 200000, mttr: 12, trade: instrument, description: Station inlet valve}

common_cause:                       # dirty seal gas
  - {members: [seal], model: beta, beta: 2%, repair: separately}

blocks:
  machine:
    series: [turbine, compressor, {copies: 2, of: seal}, controls]
  instrument_air:                   # a receiver covers the change-over
    standby: {of: [air_comp, swing_comp], dormancy: 0.1, switch_time: 2 min, reserve: 20 min}
  seal_nitrogen:
    standby: {of: [n2_comp, swing_comp], dormancy: 0.1, switch_time: 2 min, reserve: 2 h}
  trains:                           # one fuel gas skid serves them all, and line pack covers the start of the spare
    standby:
      need: 2
      of:
        - series: [{copies: 1, of: machine}, fuel_gas]
        - series: [{copies: 1, of: machine}, fuel_gas]
        - series: [{copies: 1, of: machine}, fuel_gas]
      switch_time: {law: uniform, low: 20 min, high: 45 min}
      reserve: 1 h
      partial_output: true

system:
  series: [inlet_valve, scrubber, instrument_air, seal_nitrogen, trains]
