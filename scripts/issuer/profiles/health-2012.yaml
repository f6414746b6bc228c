# The Residents' Health Card as issued under the application specification of 2012: three inpatient visits, and
# issuer and holder files that cannot be written.
format: 1
extends: health
name: health-2012
title: Residents' Health Card (2012 layout)

directories:
  DDF1:
    files:
      EF05: { write: never }
      EF06: { write: never }
  DF03:
    files:
      EF05: { visits: { files: [EE01, EE02, EE03] } }
      EE04: remove
      EE05: remove
