# 16 m by 10 m: four racks, a middle aisle, and an unmapped corner at the top left.
image: yard.pgm
resolution: 0.25
origin: [0, 0, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
