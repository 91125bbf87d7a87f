"""The ten fields: the potential and its derivatives to the north, east and up."""

MGAL = 1e-5
"""One milligal in m/s²."""

EOTVOS = 1e-9
"""One Eötvös in 1/s²."""

VECTOR = ("v_n", "v_e", "v_u")
TENSOR = ("v_nn", "v_ee", "v_uu", "v_ne", "v_nu", "v_eu")

FIELDS = ("v", *VECTOR, *TENSOR)
"""The order of the columns that every method returns."""

V, V_N, V_E, V_U, V_NN, V_EE, V_UU, V_NE, V_NU, V_EU = range(len(FIELDS))

UNITS = {"v": "m2 s-2"} | dict.fromkeys(VECTOR, "mGal") | dict.fromkeys(TENSOR, "E")
"""The unit in which users see each field."""

UNIT_IN_SI = {"v": 1.0} | dict.fromkeys(VECTOR, MGAL) | dict.fromkeys(TENSOR, EOTVOS)
