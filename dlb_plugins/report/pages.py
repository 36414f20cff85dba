"""Render self-contained HTML pages. All inserted text is escaped."""

from typing import Any

from dlb_plugins._util.wording import number


def render_page(package: str, template: str, **values: Any) -> str:
    """Render a template from a package's `templates` folder. It may extend our `base.html`.

    Parameters
    ----------
    package : str
        The package that has the folder.
    template : str
        The name of a Jinja template in it.
    **values
        What the template fills in.

    Returns
    -------
    str
        The page.
    """
    import jinja2

    loader = jinja2.ChoiceLoader([jinja2.PackageLoader(package), jinja2.PackageLoader(__package__)])
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = number
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(template).render(**values)
