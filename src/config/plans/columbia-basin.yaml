# The local area plan of the Columbia Basin, Washington. Check it against the edition in force.
# Copy this file to make a plan of your own, and name the copy in station.plan. docs/plans.md explains the keys.
# "reading: true" marks a rule as suggested: the plan itself does not say what to do.
version: 1
edition: 2014
area: ['Benton, WA', 'Franklin, WA', 'Walla Walla, WA']
# The first digit is a numbered section, bounded by roads and rivers, and not a compass point.
part_names:
  153005: section 1 of Benton County
  253005: section 2 of Benton County
  353005: section 3 of Benton County
  453005: section 4 of Benton County
  553005: section 5 of Benton County
  653005: section 6 of Benton County
  753005: section 7 of Benton County
  853005: section 8 of Benton County
  953005: section 9 of Benton County
  153021: section 1 of Franklin County
  253021: section 2 of Franklin County
  353021: section 3 of Franklin County
  453021: section 4 of Franklin County
  553021: section 5 of Franklin County
  653021: section 6 of Franklin County
  753021: section 7 of Franklin County
  853021: section 8 of Franklin County
  953021: section 9 of Franklin County
  153071: section 1 of Walla Walla County
  253071: section 2 of Walla Walla County
  353071: section 3 of Walla Walla County
  453071: section 4 of Walla Walla County
  553071: section 5 of Walla Walla County
  653071: section 6 of Walla Walla County
  753071: section 7 of Walla Walla County
  853071: section 8 of Walla Walla County
  953071: section 9 of Walla Walla County
relay:
  rmt_within: 60m
tests:
  # The dates are set each year: a primary lists them in its own tests.monthly.days.
  monthly: { duration: 30m }
rules:
  # Warnings.
  - events:
      [
        AVW,
        BZW,
        CDW,
        CFW,
        DSW,
        EQW,
        EWW,
        FFW,
        FLW,
        FRW,
        HMW,
        HUW,
        HWW,
        LEW,
        NUW,
        RHW,
        SMW,
        SPW,
        SQW,
        SSW,
        SVR,
        TOR,
        TRW,
        TSW,
        VOW,
        WSW,
      ]
    action: auto
    reading: true
  # Civil emergencies.
  - { events: [BLU, CAE, CEM, EVI, LAE, MEP, TOE], action: auto, reading: true }
  # An RMT here is valid for 30 minutes, and a countdown always ends while its alert is valid.
  - { events: [RMT], action: timed, hold: 60m, reading: true }
  - { events: [DMO], action: log, reading: true }
  - { action: manual, reading: true }
