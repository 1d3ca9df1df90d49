"""The mathematics, on plain numbers and arrays. Times are hours, rates are per hour."""
