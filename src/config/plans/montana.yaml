# The Montana State EAS Plan. Check it against the edition in force.
# Copy this file to make a plan of your own, and name the copy in station.plan. docs/plans.md explains the keys.
# "reading: true" marks a rule as suggested: the plan itself does not say what to do.
version: 1
edition: 2018
area: Montana
relay:
  rmt_within: 60m
tests:
  monthly: { days: any }
rules:
  # The events that the plan asks stations to rebroadcast.
  - events:
      [AVW, BZW, CAE, CDW, CEM, EQW, EVI, FFA, FFW, FRW, HMW, LAE, LEW, NUW, RHW, SPW, SVA, SVR, TOA, TOE, TOR, VOW]
    action: auto
    reading: true
  - { events: [RMT], action: timed, hold: 60m, reading: true }
  # An ADR must not interrupt programming.
  - { events: [ADR, DMO], action: log, reading: true }
  - { action: manual, reading: true }
