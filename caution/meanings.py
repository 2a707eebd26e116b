"""Names that engineers use for several things, of which an error offers each."""

_OUTLETS = {"finder_diameter": "the gas outlet", "dust_outlet_diameter": "the dust outlet"}
_HEIGHTS = {"total_height": "barrel and cone together", "barrel_height": "the cylinder alone"}
SEVERAL_MEANINGS: dict[str, dict[str, str]] = {
    **dict.fromkeys(
        ("outlet_diameter", "outlet_pipe_diameter", "exit_diameter", "outlet"), _OUTLETS
    ),
    **dict.fromkeys(("height", "length", "body_height", "body_length"), _HEIGHTS),
    **{
        name: {"finder_length": "the gas outlet's depth below the roof"}
        for name in ("outlet_length", "outlet_height", "exit_length", "gas_outlet_length")
    },
    **{
        name: {"dust_outlet_diameter": "at the cone's tip"}
        for name in ("cone_diameter", "bottom_diameter")
    },
    "cone_height": {"total_height": "the cone's height plus the barrel's"},
    "vortex_finder": {
        "finder_diameter": "the vortex finder's diameter",
        "finder_length": "its depth below the roof",
    },
    "inlet": {"inlet_height": "a", "inlet_width": "b"},
}
