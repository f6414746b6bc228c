# The Social Security Card with SM4, whose keys all have 16 bytes.
format: 1
extends: social
name: social-sm4
title: Social Security Card (SM4)
algorithm: sm4

directories:
  SSSE:
    proprietaryFci: 9F0C 03 86 01 03
    keys: { STK_SSSE: { length: 16 } }
  DF01: { keys: { STK_DF01: { length: 16 } } }
  DF02: { keys: { STK_DF02: { length: 16 } } }
  DF03: { keys: { STK_DF03: { length: 16 } } }
  DF04: { keys: { STK_DF04: { length: 16 } } }
  DF05: { keys: { STK_DF05: { length: 16 } } }
  DF06: { keys: { STK_DF06: { length: 16 } } }
  DF07: { keys: { STK_DF07: { length: 16 } } }
