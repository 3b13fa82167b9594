# The South Dakota State EAS Plan. Check it against the edition in force.
# Copy this file to make a plan of your own, and name the copy in station.plan. docs/plans.md explains the keys.
# "reading: true" marks a rule as suggested: the plan itself does not say what to do.
version: 1
edition: 2018
area: South Dakota
part_names:
  246093: Faith
  446093: Sturgis
  846093: southern Meade County
  446103: Hill City
  546103: Rapid City
  646103: Wall
relay:
  rmt_within: 60m
  rmt_after_sign_on: 60m
tests:
  weekly: { duration: 1h }
  monthly: { days: fourth tuesday, duration: 1h }
rules:
  # STA, IAA and IPE are the plan's own codes. It also lists EAT, which is retired and only logged.
  - { events: [TOR, FFW, CAE, CDW, CEM, ADR, STA, IAA, IPE], action: auto }
  - { events: [RMT], action: timed, hold: 60m }
  - { events: [DMO], action: log, reading: true }
  # NIC, BZW and any other.
  - { action: manual }
