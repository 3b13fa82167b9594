# The Idaho State EAS Plan. Check it against the edition in force.
# Copy this file to make a plan of your own, and name the copy in station.plan. docs/plans.md explains the keys.
# "reading: true" marks a rule as suggested: the plan itself does not say what to do.
version: 1
edition: 2012
area: Idaho
relay:
  rmt_within: 60m
  rmt_after_sign_on: 15m
tests:
  monthly: { days: first full week, duration: 2h }
# The only events that the plan allows.
events: >-
  ADR AVA AVW BZW CAE CDW CEM DMO DSW EAN EQW EVI FFW FRW HMW HWW
  LAE LEW NIC NMN NPT NUW RHW RMT RWT SPW SVR TOE TOR VOW WSW
rules:
  - { events: [SVR, TOR, FFW, CAE], action: timed, hold: 5m }
  - { events: [RMT], action: timed, hold: 60m }
  - { events: [NIC], action: manual }
  # The other warnings and emergencies that the plan allows.
  - events: [AVW, BZW, CDW, CEM, DSW, EQW, EVI, FRW, HMW, HWW, LAE, LEW, NUW, RHW, SPW, TOE, VOW, WSW]
    action: timed
    hold: 5m
    reading: true
  - { events: [DMO], action: log, reading: true }
  - { action: manual, reading: true }
