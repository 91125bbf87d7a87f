"""The geoid and the height anomaly from gravity, and their comparison with GNSS/levelling."""

from topograv.core.lazy import lazy_exports

__getattr__, __all__ = lazy_exports(
    __name__,
    {
        "air": ["atmospheric_effects"],
        "anomalies": ["gravity_anomalies"],
        "chain": ["compute_geoid"],
        "config": ["geoid_from_config"],
        "corrections": ["cap_function", "condensation_corrections", "zero_order_undulation"],
        "ellipsoidal": ["stokes_on_ellipsoid", "stokes_with_ellipsoidal_terms"],
        "gnss": ["compare_with_gnss"],
        "gridding": ["Collocation", "grid_gravity"],
        "kernels": ["HotineKernel", "StokesKernel"],
        "molodenskii": ["molodenskii_series"],
        "poisson": ["Downward", "continue_downward", "continue_upward"],
        "recipe": ["Recipe", "Survey"],
        "reference": ["disturbing_potential", "helmert_reference", "reference_field"],
        "stokes": ["cap_integral", "far_zone"],
    },
)
