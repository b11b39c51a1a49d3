"""Colours that stay apart for colour-blind readers, from the sets of Okabe and Ito and of ColorBrewer."""

INK = "#1f2933"
MUTED = "#5f6b76"
FAINT = "#b6bec7"
EFFORT = "#3d4b5c"
UNPAID = "#cc79a7"
DEVIATION = "#d55e00"
OBSTRUCTION = "#faef9b"
PLAYER = "#dfe8f1"
RAMP = ("#ffffd9", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#253494")  # Ever darker.
SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#000000")
MARKERS = "os^DvP"  # Series differ in shape too, for print in grey.
