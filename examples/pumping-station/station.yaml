# A water pumping station. The station, its figures and its records are made up.
outlast: 1
title: Pumping station (made-up example)
time_unit: h
mission_time: 2000

components:
  mains:      {rate: 0.6/yr, mttr: 3, description: Grid supply}
  generator:  {mttf: 4000, mttr: 20, start: 0.98, cost: 18000, description: Diesel generator}
  inlet:      {mttf: 90000, mttr: 6, cost: 2500, description: Inlet screen and valve}
  pump:       {life: {fit: pumps.csv}, mttr: 24, cost: 9500, description: Pump with its motor}
  sensor:     {rate: 2e-5, mttr: 2, factors: {vibration: 1.4}, cost: 120, description: Level sensor}
  controller: {rate: 4000 FIT, mttr: 4, cost: 1400, description: Controller}
  valve:      {life: {fit: valves.csv, law: weibull}, mttr: 8, cost: 900, description: Outlet check valve}

blocks:
  power:
    standby: {of: [mains, generator], switch: 0.995, return_to_primary: true}
  pumps:
    standby: {of: [{copies: 2, of: pump}], dormancy: 0.1, switch: 0.99}
  level control:
    vote: {need: 2, of: [{copies: 3, of: sensor}], voter: controller}

system:
  series: [power, inlet, pumps, level control, valve]
