"""Opening the result of another solver."""

import math
import os
from pathlib import Path

import numpy as np

from femnotch._checks import instance, number, whole_number
from femnotch._files import PathLike
from femnotch.analysis.progress import time_progress
from femnotch.errors import InputError, warn_user
from femnotch.fields.imported.field import ImportedField
from femnotch.fields.imported.model import ImportedModel
from femnotch.materials.elastic import Elastic, Isotropic, Orthotropic
from femnotch.results.imported import ImportedResult

_OPTIONS = {
    ".rst": (),
    ".frd": ("deck",),
    ".vtu": ("material", "model", "thickness", "displacement"),
}
_FOREIGN = {
    ".odb": "an Abaqus database can be read only by Abaqus: write its displacements as a .vtu",
    ".rth": "it is the result of a thermal analysis, and has no displacements",
    ".inp": "it is an input deck: give the .frd that CalculiX makes of it",
    ".cdb": "it is a model with no results: give the .rst that ANSYS makes of it",
    ".wbpj": "it is a Workbench project: give its file.rst, in the folder ..._files/dp0/SYS/MECH",
}


def read_result(
    path: PathLike,
    step: int = -1,
    *,
    deck: PathLike | None = None,
    material: Elastic | None = None,
    model: str | None = None,
    thickness: float | None = None,
    displacement: str | None = None,
) -> ImportedResult:
    """Open a result of ANSYS or CalculiX, or displacements in a VTU file.

    The energy of every element is computed again from its displacements, and compared with what the
    solver stored. If they disagree, or the run is plastic or has large displacements, the result
    gives only the stored sums, and says why.

    Parameters
    ----------
    path : str or path
        An ANSYS .rst, a CalculiX .frd, or a .vtu.
    step : int
        The result set. Sets count from 1, as in ANSYS, and −1 is the last.
    deck : str or path, optional
        The .inp of a .frd, if it does not lie beside it under the same name.
    material : Isotropic or Orthotropic
        For a .vtu, which has none. It must be in the units of the file.
    model : {"plane_stress", "plane_strain", "axisymmetric"}
        For a .vtu of plane cells. An axisymmetric model turns about y.
    thickness : float, optional
        For a .vtu in plane stress or plane strain; by default 1. The SED does not depend on it.
    displacement : str, optional
        The point array of a .vtu that holds the displacements, if it is not called U, DISP or
        displacement. The points must be those of the undeformed mesh.

    Returns
    -------
    ImportedResult

    Raises
    ------
    InputError
        If the file is truncated, partial, modal, damaged or of another kind.

    Examples
    --------
    >>> theirs = fn.read_result("file.rst")  # doctest: +SKIP
    >>> theirs.sed(0.28, centre=(12.0, 2.9, 1.0))  # doctest: +SKIP
    >>> theirs.total().energy  # doctest: +SKIP
    """
    instance("path", path, str, os.PathLike)
    file, step = Path(path), whole_number("step", step)
    suffix = file.suffix.lower()
    options: dict[str, object] = {"deck": deck, "material": material, "model": model}
    options |= {"thickness": thickness, "displacement": displacement}
    try:
        if suffix not in _OPTIONS:
            raise InputError(_FOREIGN.get(suffix, "its name must end in .rst, .frd or .vtu"))
        for name, value in options.items():
            if value is not None and name not in _OPTIONS[suffix]:
                owner = next(kind for kind, names in _OPTIONS.items() if name in names)
                raise InputError(f"{name} is for a {owner} file, and a {suffix} has its own")
        # A damaged file gives NaN, which the checks look for.
        with np.errstate(all="ignore"), time_progress(None, "reading"):
            field = ImportedField(_read(file, step, deck, material, model, thickness, displacement))
    except InputError as error:
        cause = str(error)
    except MemoryError:
        cause = "it needs more memory than there is"
    else:
        _warn_of_notes(field, file)
        return ImportedResult(field, file)
    # Raised out here, the error does not keep the file mapped, which on Windows would lock it.
    raise InputError(f"cannot read {path}: {cause}")


def _warn_of_notes(field: ImportedField, file: Path) -> None:
    for note in field.model.notes:
        warn_user(f"{file.name}: {note}")
    if field.model.solver != "VTU" and any(math.isnan(each.mismatch) for each in field.trusted):
        warn_user(
            f"{file.name} has no energies or stresses against which it could be checked. "
            "Solve with ENER under *EL FILE"
        )


def _read(
    file: Path,
    step: int,
    deck: PathLike | None,
    material: Elastic | None,
    model: str | None,
    thickness: float | None,
    displacement: str | None,
) -> ImportedModel:
    if file.suffix.lower() == ".rst":
        from femnotch.io.results.rst import read_rst

        return read_rst(file, step)
    if file.suffix.lower() == ".frd":
        from femnotch.io.results.frd import read_frd

        if deck is not None:
            instance("deck", deck, str, os.PathLike)
        return read_frd(file, step, None if deck is None else Path(deck))
    from femnotch.io.results.vtu import read_vtu

    if material is None:
        raise InputError("a VTU has no material: give one, as in material=Isotropic(E=..., nu=...)")
    instance("material", material, Isotropic, Orthotropic)
    if abs(step) != 1:
        raise InputError(f"step = {step}: a VTU has one result set")
    if thickness is not None and model not in ("plane_stress", "plane_strain"):
        raise InputError("thickness is for the models plane_stress and plane_strain")
    thickness = 1.0 if thickness is None else number("thickness", thickness, above=0)
    return read_vtu(file, material, model, thickness, displacement)
