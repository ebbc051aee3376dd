"""Lets a notebook draw a result, a finding or an instance."""


class Drawable:
    __slots__ = ()

    def _repr_html_(self) -> str:
        # The one import that points up: Jupyter looks for this method on the object itself.
        from xcheck.reports.notebook import notebook_html

        return notebook_html(self)
