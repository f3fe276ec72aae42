# A made-up cooling-water train. The site has two like it, and the log covers the assets of both.
outlast: 1
title: Cooling water (made-up example)
time_unit: h
mission_time: 1 mo

components:
  pump:     {from_log: {log: orders.csv, assets: assets.csv, class: pump}, cost: 14000}
  fan:      {from_log: {log: orders.csv, assets: assets.csv, class: fan}, cost: 6000}
  strainer: {from_log: {log: orders.csv, assets: assets.csv, class: strainer}, cost: 2500}

blocks:
  pumps: {vote: {need: 2, of: [{copies: 3, of: pump}]}}
  tower: {vote: {need: 3, of: [{copies: 4, of: fan}]}}

system:
  series: [strainer, pumps, tower]
