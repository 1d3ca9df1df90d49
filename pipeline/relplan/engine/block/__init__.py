"""One block of units, its spares and its crews."""
