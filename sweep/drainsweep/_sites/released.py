"""What drainsweep 0.1 knew. Its tables must keep their inputs, and their labels' names."""

INPUTS = (
    *("zeta", "A", "V_tr", "x", "E", "q_m", "resistance", "head_end", "V_inf", "z_start", "diameter"),
    *("length", "friction_factor", "transit", "water_table", "outlet_head", "relative_resistance"),
    *("conductivity", "barrier_depth", "drain_radius", "manning_n", "V", "D_start", "velocity"),
    *("diameter_end", "f_eff", "open_ratio", "hole_diameter"),
)
OUTPUTS = (
    *("V_end", "z", "z_required", "margin", "V_tr_max", "A_min", "D", "x_end", "x_scaled", "Q_end"),
    *("open_share", "mu", "beta", "holes", "equivalent_depth", "velocity_end", "discharge_end"),
    *("head_start", "discharge", "head", "inflow", "diameter_selected", "diameter_start", "length_max"),
    "open_area",
)
LATER_SYNONYMS = ("DC",)  # of the inputs above
