"""Times pycraf on one core, for benches/area.rs.

Arguments: the frequency in MHz, both antennas' heights in m, and the step in km.
Standard input has one radial's heights on each line. It prints pycraf's version and the seconds that it took.
"""

import sys
import time

import numpy
import pycraf
from astropy import units
from pycraf import pathprof

frequency, transmitter, receiver, step = map(float, sys.argv[1:])
pathprof.set_num_threads(1)
seconds = 0.0
for line in sys.stdin:
    heights = numpy.array(line.split(), dtype=float)
    path = pathprof.height_path_data_generic(
        len(heights) * step * units.km, step * units.km, 117.25 * units.deg, -27.1 * units.deg
    )
    path["heights"] = numpy.resize(heights, len(path["distances"]))
    start = time.perf_counter()
    pathprof.atten_path_fast(
        frequency * units.MHz,
        293 * units.K,
        1013 * units.hPa,
        transmitter * units.m,
        receiver * units.m,
        50 * units.percent,
        path,
        polarization=1,
    )
    seconds += time.perf_counter() - start
print(pycraf.__version__, seconds)
