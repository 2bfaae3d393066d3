"""From a solution to numbers: fields, control volumes, peak stress and NSIFs."""
