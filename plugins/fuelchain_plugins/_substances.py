"""What several rules need to know about inputs, factors and gases."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fuelchain_core import Factor, Node, Quantity, Row, Stage, maximum, node, refusal
from fuelchain_core.errors import Place
from fuelchain_core.model.common import Emits, OwnFactor
from fuelchain_core.model.process import Input

from ._measures import GRAMS

ENERGY = ("fuel", "electricity", "heat")  # categories of input
GASES = ("co2", "ch4", "n2o")
_UNITS = {"energy": "MJ", "mass": "kg", "dry-mass": "kg dry", "volume": "m3", "freight": "tkm"}


def gases_of(row: Row, name: str, per: str) -> dict[str, Node]:
    """The gas columns of a table's row, or its total where it has no split."""
    columns = [gas for gas in GASES if row[gas]] or ["co2e"] * bool(row["co2e"])
    return {gas: row.figure(gas, f"{name}:{gas}", f"g/{per}") for gas in columns}


def own_factor(
    stage: Stage,
    name: str,
    group: Sequence[OwnFactor],
    source: str | None,
    place: Place,
    *,
    may_credit: bool = False,
) -> Factor:
    """The user's factor. Of a group of facilities the highest counts."""
    if not source:
        remedy = 'Add source = "..." beside it, naming the document that an auditor can check.'
        raise refusal("An own factor needs its source.", remedy, place)
    members = []
    for stated in group:
        quantities = {"co2e": stated.value, **{gas: getattr(stated, gas) for gas in GASES}}
        present = {gas: q for gas, q in quantities.items() if q is not None}
        for quantity in present.values():
            quantity.cite(source)
            if not may_credit:
                cause, remedy = (
                    "This factor cannot be negative.",
                    "State it without the minus sign.",
                )
                stage.walk.refuse(quantity.leaf < 0, cause, remedy, quantity.place)
        unit = next(iter(present.values())).unit
        gases = {gas: quantity.scaled(GRAMS) for gas, quantity in present.items()}
        members.append(Factor(name, gases, unit.per, unit.per_substance))
    if len({(member.per, member.substance) for member in members}) > 1:
        raise refusal("The factors are per different things.", "State all per the same.", place)
    if len(members) == 1:
        return members[0]
    totals = (stage.hook.co2e(stage=stage, gases=member.gases) for member in members)
    return members[0]._replace(gases={"co2e": maximum(*totals)})


def weighted(stage: Stage, factor: Factor) -> Node:
    """A factor in grams of CO2e."""
    return stage.hook.co2e(stage=stage, gases=factor.gases)


def conversion(stage: Stage, name: str, top: str, to: str, place: Place) -> Node:
    """What turns an amount of a fuel or chemical into another dimension, such as litres into MJ."""
    top = "mass" if top == "ratio" else top
    if top == to:
        return node(1)
    row = stage.hook.input_entry(name=name)
    links = {
        ("mass", "energy"): ("lhv", "MJ/kg"),
        ("volume", "energy"): ("lhv_volume", "MJ/m3"),
        ("volume", "mass"): ("density", "kg/m3"),
    }
    column, unit = links.get((top, to)) or links.get((to, top)) or ("", "")
    link = row.optional(column, f"{row['id']}:{column}", unit) if row else None
    if link is None:
        raise refusal(
            f"The amount is in {_UNITS[top]}, but the factor for {name} is per {_UNITS[to]}, "
            "and no density or heating value links the two.",
            f"State the amount in {_UNITS[to]}, or an own factor per {_UNITS[top]}.",
            place,
        )
    return link if (top, to) in links else 1 / link


def _methane_lhv(stage: Stage, amount: Quantity) -> Node:
    methane = stage.hook.material(name="methane")
    if methane is None or methane.lhv_dry is None:
        raise refusal("This pack has no heating value for methane.", "State a mass.", amount.place)
    return methane.lhv_dry


def methane_energy(stage: Stage, amount: Quantity) -> Node:
    """A methane loss in MJ per unit of output. One that is stated as CO2e gives none."""
    if amount.unit.top != "mass":
        return amount.base * stage.holds(amount.unit.per or "energy", amount.place) * stage.gross
    is_mass = amount.unit.substance != "CO2e"
    return stage.per_unit(amount) * _methane_lhv(stage, amount) if is_mass else node(0)


def emitted(stage: Stage, emits: Emits) -> dict[str, Node]:
    """Stated gases in grams per unit of output, weighted into CO2e, by gas."""
    weighted_gases = {}
    for gas, amount in emits.gases().items():
        if amount.unit.top == "mass":
            grams = stage.per_unit(amount, GRAMS)
        else:
            grams = methane_energy(stage, amount) * GRAMS / _methane_lhv(stage, amount)
        key = "co2e" if amount.unit.substance == "CO2e" and gas != "co2" else gas
        weighted_gases[gas] = stage.hook.co2e(stage=stage, gases={key: grams})
    return weighted_gases


def catalogue_id(stage: Stage, name: str) -> str:
    """The catalogue's own name for an input, if it has one."""
    entry = stage.hook.input_entry(name=name)
    return entry["id"] if entry else name


def category(stage: Stage, used: Input) -> str:
    """What an input is: as stated, as the catalogue has it, or as its unit suggests."""
    if used.certificates:
        return "electricity"
    row = stage.hook.input_entry(name=used.name)
    if stated := used.category or (row and row["category"]):
        return stated
    if used.value.unit.substance in ("N", "P2O5", "K2O"):
        return "fertiliser"
    if used.value.unit.substance in ("CaO", "CaCO3") and stage.step.kind == "cultivation":
        return "lime"
    return "fuel" if used.value.unit.top == "energy" else "other"


def substance(stage: Stage, used: Input) -> str:
    """What the mass of an input is of: a nutrient, or "" for the product itself."""
    if used.value.unit.substance or used.nitrogen_content:
        return used.value.unit.substance
    if used.factor:
        stated = used.factor[0].value or used.factor[0].co2
        if stated and stated.unit.per_substance:
            return stated.unit.per_substance
    row = stage.hook.input_entry(name=used.name)
    return row["substance"] if row and row["substance"] != "any" else ""


class Nitrogen(NamedTuple):
    """Nitrogen that an input brings, in kg per unit of output; None if the chain does not say."""

    used: Input
    amount: Node | None
    organic: bool


def nitrogen(stage: Stage) -> list[Nitrogen]:
    """The inputs of a step that hold nitrogen."""
    found = []
    for used in stage.step.inputs:
        organic = category(stage, used) == "organic-fertiliser"
        row = stage.hook.input_entry(name=used.name)
        content: Node | None = None
        if substance(stage, used) == "N":
            content = node(1)
        elif used.nitrogen_content is not None:
            content = used.nitrogen_content.base
        elif row is not None:
            content = row.optional("nitrogen", f"{row['id']}:nitrogen", "kg N/kg")
        if content is not None and used.value.unit.top in ("mass", "dry-mass"):
            found.append(Nitrogen(used, stage.per_unit(used.value) * content, organic))
        elif organic or content is not None:
            found.append(Nitrogen(used, None, organic))
    return found


def unclear_fertilisers(stage: Stage) -> list[Input]:
    """The fertilisers that may hold nitrogen, since nothing says what they are of."""
    known = [source.used for source in nitrogen(stage)]
    return [
        used
        for used in stage.step.inputs
        if category(stage, used) == "fertiliser"
        and not substance(stage, used)
        and used not in known
    ]


def catalogued(stage: Stage, column: str) -> str:
    """What the catalogue says of the material that leaves a step."""
    known = stage.hook.material(name=stage.stream.material)
    return known.row[column] if known else ""


def burner(stage: Stage, fuel: str, makes_power: bool) -> str:
    """The technology in which a catalogue fuel is usually burnt, or ""."""
    known = stage.hook.material(name=fuel)
    return known.row["chp" if makes_power else "boiler"] if known else ""


def burnt(stage: Stage, technology: str, skip: Mapping[str, object]) -> dict[str, Node]:
    """A technology's gases in g CO2e per MJ of fuel, apart from those that are stated."""
    factor = stage.hook.combustion(stage=stage, technology=technology) if technology else None
    gases = factor.gases.items() if factor else ()
    return {
        gas: stage.hook.co2e(stage=stage, gases={gas: g}) for gas, g in gases if gas not in skip
    }
