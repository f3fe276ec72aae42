# A data hall with 2N power and N+1 cooling, as it is operated. The site and its figures are made up.
outlast: 1
title: Data hall (made-up example)
mission_time: 5 yr

repair:
  crews: {electrical: 2, mechanical: 1, supplier: 1}
  call_out: 1                       # somebody is on site
  downtime_cost: 300000/h

components:
  # The supplier repairs its own network, with its own crew.
  utility:     {rate: 1.9/yr, mttr: 1.3, call_out: 0, trade: supplier, description: Utility supply}
  # A generator is run up every month. Between tests a fault lies unseen; on load it shows at once.
  generator:   {mttf: 2000, mttr: 18, start: 99%, test_interval: 1 mo, evident_when_working: true, test_cost: 900,
                call_out: 4, trade: mechanical, description: Diesel generator}
  fuel:        {mttf: 200000, mttr: 8, test_interval: 1 mo, evident_when_working: true, trade: mechanical,
                description: Fuel transfer for all the generators}
  ats:         {mttf: 300000, mttr: 6, test_interval: 6 mo, trade: electrical, description: Automatic transfer switch}
  switchboard: {mttf: 900000, mttr: 8, trade: electrical, description: Low-voltage switchboard}
  ups:         {mttf: 100000, mttr: 8, repair_cost: 6000, trade: electrical, description: UPS module}
  pdu:         {mttf: 800000, mttr: 4, trade: electrical, description: Power distribution unit}
  chiller:     {life: {law: weibull, eta: 30000, beta: 1.6}, age: 2 yr, repair: {law: lognormal, median: 30, error_factor: 2.5},
                start: 99%, repair_cost: 25000, call_out: 6, trade: mechanical, description: Chiller}
  pump:        {mttf: 50000, mttr: 12, trade: mechanical, description: Chilled-water pump}
  header:      {mttf: 3e6, mttr: 24, trade: mechanical, description: Chilled-water header}
  air_handler: {mttf: 70000, mttr: 6, trade: mechanical, description: Computer-room air handler}

common_cause:
  - {members: [generator], model: beta, beta: 3%, repair: separately}
  - {members: [ups], model: beta, beta: 1%}

blocks:
  generators:
    series: [fuel, {vote: {need: 2, of: [{copies: 3, of: generator}]}}]
  supply:                           # the batteries carry the load while the generators come up
    standby: {of: [utility, generators], dormancy: 0.02, switch: ats, switch_time: 30 s, reserve: 10 min,
              return_to_primary: true}
  side:
    series: [switchboard, {vote: {need: 2, of: [{copies: 3, of: ups}]}}, pdu]
  distribution:
    parallel: [{copies: 2, of: side}]
  chiller_train:
    series: [chiller, pump]
  chillers:                         # a buffer tank covers the start of the spare
    standby: {need: 2, of: [{copies: 3, of: chiller_train}], switch_time: 8 min, reserve: 15 min}
  air:
    vote: {need: 10, of: [{copies: 12, of: air_handler}]}

system:
  series: [supply, distribution, chillers, header, air]
