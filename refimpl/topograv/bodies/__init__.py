"""The field of one body, in SI units."""

from topograv.core.lazy import lazy_exports

__getattr__, __all__ = lazy_exports(
    __name__,
    {
        "axial": ["AxialField"],
        "cap": ["cap_field", "cap_layer_field", "simplified_cap_field", "small_angle_cap_v_u"],
        "column": ["column_field", "column_kernels"],
        "plate": ["disc_field", "infinite_plate_field", "infinite_sheet_field", "plate_field"],
        "shell": ["shell_field", "shell_layer_field"],
    },
)
