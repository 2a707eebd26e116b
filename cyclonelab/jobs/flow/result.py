"""A computed flow as a result: its figures, pictures and files."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from caution.names import choose, quoted, unknown
from cyclonelab.io.columns import Units
from cyclonelab.io.errors import InputError, about
from cyclonelab.io.units import LENGTH, convert, split_quantity
from cyclonelab.io.write import csv_bytes, json_text
from cyclonelab.jobs.flow.pictures import CAPTION, IN_REPORT, ON_SECTION, PROFILES, stage_pictures
from cyclonelab.jobs.flow.solving import Solved, fields_of, values_of
from cyclonelab.jobs.rating import Rating, particle_sizes
from cyclonelab.jobs.result import Result, provenance
from cyclonelab.jobs.tables import grade_table
from cyclonelab.present import plots
from cyclonelab.present.design import file_of
from cyclonelab.present.display import readable, signature, with_unit
from cyclonelab.present.flow import WALL_DROP, flow_sections, limits_section, tracks_sentence
from cyclonelab.present.flow_field import FlowField
from cyclonelab.present.flow_measured import MeasuredFlow
from cyclonelab.present.flow_study import Record, study_section
from cyclonelab.present.flow_tracks import FlowTracks
from cyclonelab.present.page import report
from cyclonelab.present.section import Section

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIGURES = (
    "pressure_drop_pa",
    WALL_DROP,
    "euler_number",
    "cut_size_um",
    "efficiency",
    "peak_swirl_ratio",
)
_TRACKED = "tracked_cut_size_um"


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Flow(Result):
    """The result of `flow`: a case rated by the flow model, with its velocity and dust fields.

    Read one figure by its column name, as in `result["efficiency"]`.

    Attributes
    ----------
    converged : bool
        Whether the solver converged. If not, there are no figures or fields.
    efficiency : float
        The overall collection efficiency, as a fraction. It needs a size distribution.
    cut_size_um : float
        The particle size that is collected with 50 % efficiency, in µm.
    pressure_drop_pa : float
        The pressure drop of all stages, to the outlet's average pressure, in Pa.
    values : dict
        The columns of a rating, and the flow's own figures, such as `wall_pressure_drop_pa` and
        `peak_swirl_ratio` (the peak swirl velocity over the inlet velocity).
    default : Rating
        The same case rated by the default model, `consensus`.
    resolution : float
        The factor on the number of cells.
    """

    default: Rating
    resolution: float
    _solved: Solved
    _sizes_um: Sequence[float] = ()
    _study: Sequence[Record] | None = None  # empty if it was asked for, but there is no flow
    _measured: MeasuredFlow | None = None
    _tracks: Mapping[int, FlowTracks] = dataclasses.field(default_factory=dict)
    _occasional = ("stage_*_field.*", "stage_*.png", "*tracks.vtk", "tracks.png", "mesh_study.csv")

    @property
    def converged(self) -> bool:
        return self._solved.models is not None

    def __getitem__(self, name: str) -> Any:
        self._require_converged()
        if name not in self.values:
            raise unknown("column", name, self.values)
        return self.values[name]

    def _require_converged(self) -> None:
        if not self.converged:
            raise InputError(
                "the flow did not converge, so it has no figures or fields", "not-converged"
            )

    @cached_property
    def values(self) -> dict[str, Any]:
        return values_of(self.default.case.line, self._solved)

    @property
    def efficiency(self) -> float:
        self.default.duty.dust.require_sizes("an efficiency")
        return float(self["efficiency"])

    @property
    def cut_size_um(self) -> float:
        return float(self["cut_size_um"])

    @property
    def pressure_drop_pa(self) -> float:
        return float(self["pressure_drop_pa"])

    @cached_property
    def _fields(self) -> dict[int, FlowField]:
        self._require_converged()
        return fields_of(self.default.case, self._solved, self.values)

    def _index_of(self, stage: int | None) -> int:
        if stage is not None and stage - 1 not in self._fields:
            known = ", ".join(str(index + 1) for index in self._fields)
            raise InputError(
                f"stage = {stage}: choose a stage of cyclones: {known}", "unknown-stage"
            )
        return min(self._fields) if stage is None else stage - 1

    def field(self, stage: int | None = None) -> pd.DataFrame:
        """Return the computed fields as a table, as in `field.csv`.

        Parameters
        ----------
        stage : int, optional
            The stage, counted from 1; by default the first stage of cyclones.

        Returns
        -------
        DataFrame
            A row for each cell: its position, velocity, pressure, dust concentration and Reynolds
            stresses, in SI units.
        """
        return self._fields[self._index_of(stage)].table.copy()

    def profile(self, depth: float | str, stage: int | None = None) -> pd.DataFrame:
        """Return the computed fields across the radius, at one depth.

        Parameters
        ----------
        depth : float or str
            The depth below the roof: in m, or as text with a unit, such as "300 mm".
        stage : int, optional
            The stage, counted from 1; by default the first stage of cyclones.

        Returns
        -------
        DataFrame
            A row for each cell from the axis to the wall, interpolated to that depth. The columns
            are those of `field`, without the volume; the axial velocity is positive upwards.
        """
        field = self._fields[self._index_of(stage)]
        with about(f"depth = {quoted(depth)}"):
            value, unit = split_quantity(depth.item() if hasattr(depth, "item") else depth, LENGTH)
            metres = convert(value, unit or "m", LENGTH).value
            bottom = field.diameter * field.solution.mesh.shape.bottom
            if not 0 <= metres <= bottom * (1 + 1e-9):
                span = f"from 0 at the roof down to {bottom:.4g} m"
                raise InputError(f"is outside the cyclone; give a depth {span}", "outside-cyclone")
        return pd.concat(field.across(metres), ignore_index=True)

    def grade(self, sizes_um: ArrayLike) -> pd.DataFrame:
        """Return the grade efficiency of the whole line.

        Parameters
        ----------
        sizes_um : array_like
            Particle sizes in µm.

        Returns
        -------
        DataFrame
            A row for each size, with the efficiency as a fraction: by the flow model, and by the
            default model with its 90 % interval.
        """
        self._require_converged()
        _, duty, models = self._solved
        assert models
        own = grade_table(self.default.case.line, duty, models, models, particle_sizes(sizes_um))
        return own.join(self.default.grade(sizes_um).filter(like="efficiency_consensus"))

    def draw(self, show: str, stage: int | None, units: Units, ax: Axes | None) -> Axes:
        """Draw one picture; see `plot_flow`."""
        show = choose("picture", show, [*ON_SECTION, *PROFILES, "tracks", "grade"])
        index = self._index_of(stage)
        if show in ON_SECTION:
            return plots.draw_section(self._fields[index], show, ax, units)
        if show in PROFILES:
            points = self._measured.of_stage(index) if self._measured else None
            return plots.draw_profiles(self._fields[index], PROFILES[show], ax, units, points)
        if show == "tracks":
            tracks = self._tracks.get(index) or FlowTracks.of(self._fields[index])
            return plots.draw_tracks(tracks, ax, units)
        case, cut = self.default.case, self["cut_size_um"]
        grade = self.grade(np.geomspace(0.02 if case.has_filter else cut / 10, 15 * cut, 160))
        assert self._solved.models
        mark = None if case.has_filter else (cut, f"cut size, {with_unit('cut_size_um', cut)}")
        models = self._solved.models | case.models
        return plots.draw_grade(grade, models, case.duty.dust.distribution, ax, mark)

    def to_dict(self) -> dict[str, Any]:
        data = {"converged": self.converged, **dict.fromkeys(_FIGURES), **self.values}
        data["resolution"] = self.resolution
        default = self.default.values
        data |= {f"{name}_consensus": default[name] for name in _FIGURES if name in default}
        if sizes := list(self._sizes_um):
            data["sizes_um"], data["grade_efficiency"] = sizes, [None] * len(sizes)
            if self.converged:
                data["grade_efficiency"] = self.grade(sizes)["efficiency"].tolist()
            data["grade_efficiency_consensus"] = self.default.grade(sizes)["efficiency"].tolist()
        for index, tracks in self._tracks.items():
            data[self.default.case.stages.name_of(index, _TRACKED)] = tracks.cut_size_um
        if self._tracks:
            data[_TRACKED] = self._tracks[min(self._tracks)].cut_size_um
        data |= {} if self._study is None else {"mesh_study": list(self._study) or None}
        data |= {"measured": self._measured.to_dict()} if self._measured else {}
        return data | self._warned | {"notes": self.default.case.notes}

    def sections(self, units: Units) -> list[Section]:
        if not self.converged:
            return [Section("Flow", ["The flow did not converge, so there are no figures."])]
        case, values, default = self.default.case, self.values, self.default.values
        sections = flow_sections(case.line, values, default, units)
        for index in self._fields:
            of = f" of stage {index + 1}" if len(self._fields) > 1 else ""
            if records := [row for row in self._study or () if row["stage"] == index + 1]:
                sections.append(study_section(records, self.resolution, f"Mesh study{of}", units))
            if tracks := self._tracks.get(index):
                cuts = tracks.cut_size_um, self._fields[index].cut_size_um
                sections.append(Section(f"Particle tracks{of}", [tracks_sentence(*cuts)]))
        sections += [self._measured.section(units)] if self._measured else []
        if len(self._sizes_um):
            table = self.grade(self._sizes_um)[
                ["size_um", "efficiency_cfd", "efficiency_consensus"]
            ]
            sections.append(Section("Grade efficiency", table=readable(table, units)))
        shapes = [field.solution.mesh.shape for field in self._fields.values()]
        return [*sections, limits_section(self.resolution, len(case.duties) > 1, shapes)]

    def _files(self, units: Units) -> dict[str, bytes]:
        record = provenance("flow", self.default.case, resolution=self.resolution)
        sections, signed = self.sections(units), signature(record)
        pictures, fields = dict[str, bytes](), dict[str, bytes]()
        for index, field in self._fields.items() if self.converged else ():
            named = partial(file_of, index=index, indices=self._fields)
            draw = partial(self.draw, stage=index + 1, units=units)
            own = stage_pictures(field, draw, units, signed)
            fields |= {named("field.csv"): csv_bytes(field.table), named("field.vtk"): field.vtk()}
            if tracks := self._tracks.get(index):
                own["tracks.png"] = plots.tracks_picture(tracks, units, signed)
                fields[named("tracks.vtk")] = tracks.vtk()
            pictures |= {named(name): content for name, content in own.items()}
            title = f"Inside stage {index + 1}" if len(self._fields) > 1 else "Inside the cyclone"
            shown = [named(name) for name in IN_REPORT if name in own]
            sections.append(Section(title, [CAPTION], pictures=shown, closing=True))
        if self._study:
            fields["mesh_study.csv"] = csv_bytes(pd.DataFrame(self._study))
        if self.converged:
            draw = partial(self.draw, "grade", None, units)
            pictures["grade.png"] = plots.picture(draw, size=(8, 4.4), signed=signed)
            sections.append(Section("Grade curve", pictures=["grade.png"], closing=True))
        ending = {"converged": self.converged} | self._warned
        return {
            "report.html": report("Flow", sections, self.warnings, pictures, record),
            **pictures,
            **fields,
            "run.json": json_text(record | ending).encode(),
        }
