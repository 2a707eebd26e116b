"""Runs that failed: those that a status column marks, and those with a code for a result."""

import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd

from caution import Caution
from caution.errors import InputError
from caution.names import quoted
from doe.arguments import named_rows

# Headings and cells are matched as lower-case words, with one space between them.
_OF_A_RUN = "(run|trial|job|case|test|sim|simulation|solver|cfd|eval|evaluation|convergence|exit)"
_STATUS = rf"({_OF_A_RUN} ?)?(status|state|outcome|result|convergence)"
_EXIT_CODE = r"(exit|return|error) ?code|exit ?status"
_REMARK = r".*\b(status|flag|notes?|comments?|remarks?|error( message)?)|exitflag"
_SUCCESS = r"ok|okay|good|valid|done|finished|completed?|converged|success|successful|succeeded"
_FAILURE = (
    r"fail(ed|ure)?|pruned|abandoned|aborted|cancell?ed|killed|crash(ed)?|diverged|error(ed)?"
    r"|invalid|incomplete|unconverged|unsuccessful|timeout|timed out|early stopped"
    r"|(not?|non) ?(ok|valid|converge\w*|complete\w*|finished)"
)
_UNFINISHED = r"running|waiting|pending|queued|staged|candidate|stopped|skipped"
_NO_FAULT = rf"|none|nan|no (errors?|failure)|{_SUCCESS}"
_TRUE, _FALSE = "true|yes|y|t|1", "false|no|n|f|0"

_CODE = r"0|-1|-99|-?(9{3,}(\.9+)?|10{3,})"
_HUGE = 1e20


def without_failed(
    table: pd.DataFrame, used: Collection[str] = ()
) -> tuple[pd.DataFrame, list[Caution]]:
    """Leave out the runs that a status column marks as failed. The `used` columns are no status."""
    failed, cautions = marked_as_failed(table, used)
    if failed.any() and failed.all():
        reason = f"every run is marked as failed in the column {cautions[0].subject}"
        raise InputError(f"{reason}; to use the runs anyway, remove that column", "failed-runs")
    return table[~failed] if failed.any() else table, cautions


def marked_as_failed(
    table: pd.DataFrame, used: Collection[str] = (), outcome: str = "Left out"
) -> tuple[np.ndarray, list[Caution]]:
    """Return whether each run is marked as failed, and cautions on those and on doubtful marks."""
    failed, cautions, doubts = np.zeros(len(table), bool), [], []
    for title, cells in table.items():
        if title in used or not _is_status(heading := _words(title)):
            continue
        cells = cells.astype(object).map(str, na_action="ignore")
        words = cells.map({cell: _words(cell) for cell in cells.dropna().unique()})
        words = words.astype(object).fillna("")
        sure, doubtful = _marks(heading, list(words.value_counts().index))
        doubts.append((cells, words.isin(doubtful).to_numpy()))
        if (marked := words.isin(sure).to_numpy() & ~failed).any():
            failed |= marked
            text = f"{outcome} {_marked_rows(cells[marked])}."
            remedy = "Repeat those runs or, to use them as they are, remove that column."
            cautions.append(_about(cells[marked], "failed-runs", text, remedy))
    for cells, doubtful in doubts:
        if len(kept := cells[doubtful & ~failed]):
            text = f"Kept {_marked_rows(kept)}. It is not clear whether that column marks failures."
            remedy = "If it does, remove the rows of the runs that failed."
            cautions.append(_about(kept, "doubtful-status", text, remedy))
    return failed, cautions


def _words(cell: object) -> str:
    """Return text such as `TrialState.PRUNED` or `isValid` as plain words, and 1.0 as 1."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|\.0+$", " ", str(cell).replace("NaN", "nan"))
    text = " ".join(re.findall(r"[^\W_]+", text)).lower()
    return re.sub(r"^(is|has|user attrs|trial stat(e|us)) ", "", text)


def _is_status(heading: str) -> bool:
    flag = rf"({_OF_A_RUN} )?({_SUCCESS}|{_FAILURE})"
    return bool(re.fullmatch(f"{_STATUS}|{_EXIT_CODE}|{_REMARK}|{flag}", heading))


def _marks(heading: str, words: list[str]) -> tuple[set[str], set[str]]:
    """Return the words that say that a run failed, and those that may. The commonest is first."""

    def saying(pattern: str) -> set[str]:
        return {word for word in words if re.fullmatch(pattern, word)}

    others = set(words) - saying(_NO_FAULT)
    failures = others & saying(rf"({_OF_A_RUN} |did )?({_FAILURE})( .*)?")
    mentions = others & saying(rf".*\b({_FAILURE})\b.*")
    is_yes_or_no = others == saying(f"{_TRUE}|{_FALSE}")
    if re.fullmatch(_EXIT_CODE, heading):
        return failures | saying(r"[1-9]\d*"), set()
    if re.fullmatch(rf"({_OF_A_RUN} )?({_SUCCESS})", heading):
        return failures | (saying(_FALSE) if is_yes_or_no else saying("false|no")), set()
    if heading in ("error", "error message"):  # a number here may be an uncertainty
        return mentions | saying("true|yes"), saying(r"[a-z]{3}.*") & others - saying(_FALSE)
    if re.fullmatch(rf"({_OF_A_RUN} )?({_FAILURE})", heading):
        return failures | (saying(_TRUE) if is_yes_or_no else saying("true|yes")), set()
    if heading.endswith(("status", "exitflag", "convergence")) and (
        is_yes_or_no or others == saying(r"\d+")
    ):  # programs differ on whether 0 or 1 is success
        return failures, set([word for word in words if word in others][1:])
    if not re.fullmatch(_STATUS, heading) or saying("pass(ed)?"):  # may judge a sound result
        return set(), mentions
    if saying(_SUCCESS):
        return failures | saying(_UNFINISHED), others - saying(rf"({_SUCCESS}) .*") | mentions
    return failures, mentions


def _marked_rows(cells: pd.Series) -> str:
    marks = [quoted(cell.removesuffix(".0")) for cell in cells.unique()]
    listed = " or ".join(marks[:3]) + (" or the like" if len(marks) > 3 else "")
    return f"{named_rows(cells.index)}, where the column {cells.name} says {listed}"


def _about(cells: pd.Series, code: str, text: str, remedy: str) -> Caution:
    figures = {"rows": cells.index.tolist()}
    return Caution(code, f"{text} {remedy}", remedy, figures=figures, subject=str(cells.name))


def failure_codes(
    table: pd.DataFrame, settings: Sequence[str], responses: Sequence[str], refuse: bool = True
) -> list[Caution]:
    """Warn of results such as -1 or 9999 that lie apart from the rest.

    One such as 1e30 would leave no digit of a fit, so it is an error unless `refuse` is false.
    """
    cautions = []
    for name in responses:
        if table[name].dtype.kind not in "iuf":
            continue
        values = table[name].to_numpy(float, na_value=np.nan)
        for code in _codes(table[list(settings)], values):
            cells = table[name][values == code]
            text = f"{name} is exactly {code:g} at {named_rows(cells.index)}, far from the rest"
            if refuse and abs(code) >= _HUGE:
                reason = f"{text}; if that stands for a failed run, empty those cells"
                raise InputError(reason, "failure-code")
            text += ". That may be a code for a failed run, but it was kept."
            remedy = "If those runs failed, empty their results or remove their rows."
            cautions.append(_about(cells, "failure-code", text, remedy))
    return cautions


def _codes(settings: pd.DataFrame, values: np.ndarray) -> Iterator[float]:
    levels = np.unique(values[np.isfinite(values)])
    whole = levels[(levels == np.trunc(levels)) | (np.abs(levels) % 1 > 0.89)]
    codes = [x for x in whole.tolist() if abs(x) >= _HUGE or re.fullmatch(_CODE, f"{x + 0:.15g}")]
    if not codes or len(rest := np.setdiff1d(levels, codes)) < 3:
        return
    low, high, step = float(rest[0]), float(rest[-1]), float(np.median(np.diff(rest)))
    for code in codes:
        gap = max(low - code, code - high)
        if abs(code) >= _HUGE:
            is_code = gap > 1e6 * (high - low)
        elif code not in (0, -1):
            is_code = gap > 2 * (high - low) or code < 0 <= low
        elif code == -1 and low > 100:
            is_code = True
        else:  # small whole numbers and rounded results reach 0 and -1 in the ordinary way
            is_code = gap > 2 * step or low > 50
            is_code = is_code and _is_unexplained(settings, values, np.isin(values, rest), code)
        if is_code:
            yield code


def _is_unexplained(
    settings: pd.DataFrame, values: np.ndarray, is_sound: np.ndarray, code: float
) -> bool:
    """Return whether a linear fit of the other runs predicts a result far from the code."""
    is_code = values == code
    numbers = settings.select_dtypes("number").astype(float)
    if code == 0 and ((numbers[is_code] == 0).all() & (numbers[is_sound] > 0).all()).any():
        return False  # no flow, for example, and so no pressure drop
    few = [name for name in settings if name in numbers or settings[name].nunique() <= 30]
    columns = pd.get_dummies(settings[few].assign(_constant=1.0)).to_numpy(float, na_value=np.nan)
    matrix = np.nan_to_num(columns, posinf=0, neginf=0)
    if np.linalg.matrix_rank(matrix[is_sound]) + 2 > is_sound.sum():
        matrix = np.ones((len(values), 1))
    slopes, _, rank, _ = np.linalg.lstsq(matrix[is_sound], values[is_sound])
    predicted = matrix @ slopes
    error = np.linalg.norm((values - predicted)[is_sound]) / np.sqrt(is_sound.sum() - rank)
    towards_rest = np.sign(values[is_sound].mean() - code)
    shortfall = np.median(towards_rest * (predicted[is_code] - code))
    return bool(shortfall > max(4 * error, np.abs(values[is_sound] - code).min() / 2))
