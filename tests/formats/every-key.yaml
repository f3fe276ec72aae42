# Made up: a plant that uses every key of standby, common cause, tests and upkeep.
outlast: 1
title: Every key
mission_time: 1 yr
components:
  grid:      {rate: 2/yr, mttr: 2, cost: 500, trade: electrical}
  engine:    {mttf: 1000, mttr: 20, start: 99%, test_interval: 1 mo, test_duration: 2, evident_when_working: true, test_cost: 40, trade: mechanical, cost: 900}
  alternator: {reliability: 95%, at: 1000 h, mttr: 30, trade: electrical, cost: 300}
  ats:       {mttf: 200000, mttr: 8, trade: electrical, call_out: 4 h, cost: 50}
  water:     {mtbf: 50000, mttr: 0, call_out: 2, cost: 80}
  pump_a:    {life: {law: weibull, eta: 30000, beta: 2}, age: 2 yr, duty: 60%, mttr: 24, capacity: 50%, cost: 200, replace_every: 2 yr, first_replacement: 6 mo, replace_time: 8, trade: mechanical}
  pump_b:    {life: {law: weibull, eta: 30000, beta: 2}, mttr: 24, capacity: 0.5, cost: 200, trade: mechanical}
  swing:     {life: {law: weibull, shape: 2, reliability: 90%, at: 1 yr}, mttr: 24, capacity: 0.5, cost: 200, trade: mechanical}
  sensor:    {rate: 5e-6, mttr: 8, coverage: 60%, test_interval: 1 yr, test_coverage: 90%, full_test_interval: 5 yr, repair_after_test: 24, hidden_until_test: true, cost: 20, capacity: 0.5}
  fan_a:     {mttf: 40000, mttr: 10, reserve: 2, cost: 10}
  fan_b:     {mttf: 60000, mttr: 10, cost: 10}
blocks:
  genset: {series: [engine, alternator, water], start: 98%}
  supply:
    standby: {of: [grid, genset], dormancy: 5%, switch: ats, switch_time: {law: lognormal, median: 30 s, error_factor: 3}, reserve: 10 min, return_to_primary: true}
system:
  series:
    - supply
    - water
    - standby: {of: [pump_a, swing], switch_time: 5 min, switch: 99%}
    - standby: {of: [pump_b, swing], start: 97%}
    - vote: {need: 2, of: [{copies: 3, of: sensor}], partial_output: true}
    - parallel: [fan_a, fan_b]
common_cause:
  - {members: [sensor], model: beta, beta: 10%, beta_detected: 5%, repair: separately}
  - {members: [pump_a, pump_b], model: beta, beta: 2%}
  - {members: [fan_a, fan_b], model: beta, beta: 2%}
repair: {crews: {mechanical: 2, electrical: 1}, call_out: 1}
