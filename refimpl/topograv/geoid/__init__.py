"""The geoid and the height anomaly from gravity, and their comparison with GNSS/levelling."""

from topograv.core.lazy import lazy_exports

__getattr__, __all__ = lazy_exports(
    __name__,
    {
        "gravity_data.air": ["atmospheric_effects"],
        "gravity_data.anomalies": ["gravity_anomalies"],
        "workflow.chain": ["compute_geoid"],
        "workflow.config": ["geoid_from_config"],
        "integrals.corrections": [
            "cap_function",
            "condensation_corrections",
            "zero_order_undulation",
        ],
        "integrals.ellipsoidal": ["stokes_on_ellipsoid", "stokes_with_ellipsoidal_terms"],
        "gnss": ["compare_with_gnss"],
        "gravity_data.gridding": ["Collocation", "grid_gravity"],
        "integrals.kernels": ["HotineKernel", "StokesKernel"],
        "integrals.molodenskii": ["molodenskii_series"],
        "integrals.poisson": ["Downward", "continue_downward", "continue_upward"],
        "workflow.recipe": ["Recipe", "Survey"],
        "separation": ["geoid_separation"],
        "reference": ["disturbing_potential", "helmert_reference", "reference_field"],
        "integrals.stokes": ["cap_integral", "far_zone"],
    },
)
