# The ISL78419's reference board, with EN, RESET and the backlight wired to the timing controller's MCU.
extends: ISL78419
name: TCON
nets:
  bl_on: low # enables the backlight's LED driver
chips:
  - part: ISL78419
    pins:
      en: low # pulled down until the MCU drives it
mcu:
  pins:
    PA0: isl78419.en
    PA1: isl78419.reset
    PA2: bl_on
# The kind of table that a panel's datasheet has under "Power sequence".
sequence:
  # Logic comes up before the analog supply, and the gate is held off before it can be driven on.
  - { name: T1, from: vlogic above 2.25V, to: avdd above 7V, min: 500us }
  - { name: T2, from: vgoff below -4V, to: vgon above 20V, max: 50ms }
  # The picture settles before the backlight comes on.
  - { name: T3, from: avdd above 7V, to: bl_on above 1.5V, min: 200ms }
  # At power-down the backlight goes off first, and the panel drains before it is powered again.
  - { name: T4, from: bl_on below 1.5V, to: avdd below 7V, min: 100ms }
  - { name: T5, from: avdd below 4V, to: isl78419.en above 1.75V, min: 500ms }
