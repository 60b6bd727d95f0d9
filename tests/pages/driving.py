"""Opening and working a page without a browser."""

import json

from streamlit.testing.v1 import AppTest

from sglsp_core.common.files import APP_FOLDER

SMALL_VAR = {"source": "synthetic", "clusters": 2, "n": 256}


def ran(app):
    app = app.run()
    assert not app.exception, (app.exception[0].message, app.exception[0].stack_trace)
    return app


def opened(page="explore", **link):
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120)
    app.query_params.update({name: str(value) for name, value in link.items()})
    return ran(app if page == "explore" else app.switch_page(f"pages/{page}.py"))


def on_tab(app, page, tab):
    app.session_state[f"{page}_tab"] = tab
    return ran(app)


def uploaded(content, name="mine.csv", app=None, answer=None):
    app = app or opened("data")
    ran(app.segmented_control(key="form").set_value("upload"))
    return dropped(app, {name: content}, answer)


def dropped(app, files, answer=None):
    """``answer`` is the button to click, for a second upload."""
    ran(app.file_uploader[0].set_value([(name, content, "text/csv") for name, content in files.items()]))
    return click(app, answer) if answer else app


def address(app):
    return {name: value if isinstance(value, str) else value[0] for name, value in app.query_params.items()}


def metrics(app, label):
    return [metric.value for metric in app.metric if metric.label == label]


def alerts(app):
    return " ".join(alert.value for alert in [*app.warning, *app.error]).replace("\\", "").replace("\u2060", "")


def click(app, label):
    return ran(next(button for button in app.button if button.label == label).click())


def figures(app):
    """Plain figures, and those that are components."""
    return [*app.get("plotly_chart"), *app.get("bidi_component")]


def spec(figure):
    """What Plotly is given for one of ``figures``."""
    return json.loads(figure.proto.spec if figure.type == "plotly_chart" else json.loads(figure.proto.json)["figure"])
