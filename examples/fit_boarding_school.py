"""Do the data of an influenza outbreak support memory? Writes boarding_school.png."""

import fraccore as fc

# Boys in bed on days 1 to 14, in a boarding school of 763 (British Medical Journal, 1978)
in_bed = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]

result = fc.fit(
    fc.models.SIR(N=763),
    range(1, 15),
    {"I": in_bed},
    y0={"S": 762, "I": 1, "R": 0},
    alpha=fc.Free(0.5, 1),
    params={"beta": fc.Free(0.1, 5), "gamma": fc.Free(0.01, 2)},
    t0=0,
    profile=True,
)
print(result.summary())
result.plot().savefig("boarding_school.png", dpi=100)
