"""A step of a built-in allocator, in words."""

from xcheck.model.allocation import Bundle, course_ids
from xcheck.model.instance import Instance
from xcheck.model.offer import Offer
from xcheck.reports.drawing.facts import amount


def offer_sentence(instance: Instance, offer: Offer, arrow: str = " -> ") -> str:
    def listed(courses: Bundle) -> str:
        return "{" + ", ".join(course_ids(instance, courses)) + "}"

    name, before = instance.students[offer.student].id, amount(instance, offer.own)
    if not offer.accepted:
        seats = f", for all {offer.repeats} seats left" if offer.repeats > 1 else ""
        offered = listed(offer.offered) if offer.offered else "the empty charity"
        return f"{name} declines {offered}{seats}, and stays at {before}."
    gain = f"{before}{arrow}{amount(instance, offer.best)}"
    if not offer.offered:
        return f"{name} gives up {listed(offer.returned)} for an exchange: {gain}."
    taken = f"takes {listed(offer.offered)}"
    if offer.offered != offer.bundle:
        taken = f"is offered {listed(offer.offered)} and now holds {listed(offer.bundle)}"
    returned = f" {listed(offer.returned)} returns to the charity." if offer.returned else ""
    return f"{name} {taken}: {gain}.{returned}"
