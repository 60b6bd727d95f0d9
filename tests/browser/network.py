"""Reading and working the network on screen. Series are given by their positions in the data."""

import numpy as np
from playwright.sync_api import expect

from benchmarks.browser import settle

_PIXELS = """frame => {
    const series = frame.chart.getModel().getSeriesByIndex(0), {left, top} = frame.getBoundingClientRect();
    return Array.from({length: series.option.about.size}, (_, node) => {
        const [x, y] = series.getData().getItemGraphicEl(node)?.transformCoordToGlobal(0, 0) ?? [-1e4, -1e4];
        return [left + x, top + y];
    });
}"""
_TEXTS = """frame => frame.chart.getZr().storage.getDisplayList(true)
    .filter(shape => shape.type === 'tspan').map(shape => shape.style.text)"""
_OPACITIES = """frame => frame.chart.getModel().getSeriesByIndex(0).getData()
    .mapArray(node => frame.chart.getModel().getSeriesByIndex(0).getData().getItemGraphicEl(node))
    .filter(Boolean).map(node => node.getSymbolPath().style.opacity)"""


class Network:
    def __init__(self, page, name="network"):
        self.page, self.frame = page, page.locator(f".st-key-tall_{name} .echarts-container")

    def pixels(self):
        """Where each node is painted, in the window. One that is left out lies far outside."""
        return np.array(self.frame.evaluate(_PIXELS))

    def edges(self):
        return self.frame.evaluate("frame => frame.chart.getOption().series[0].links")

    def pairs(self):
        return [(edge["source"], edge["target"]) for edge in self.edges()]

    def texts(self):
        """Every name and entry of the key that is painted."""
        return self.frame.evaluate(_TEXTS)

    def unfaded(self):
        return {node for node, opacity in enumerate(self.frame.evaluate(_OPACITIES)) if opacity > 0.5}

    def place_of(self, target):
        """A node's pixel, or the one along an edge that lies furthest from the nodes and the other edges."""
        self.frame.scroll_into_view_if_needed()
        pixels = self.pixels()
        if len(target) == 1:
            return pixels[target[0]]
        points = np.linspace(*pixels[list(target)], 41)
        room = np.linalg.norm(points[:, None] - pixels, axis=2).min(axis=1) - 12
        for other in set(self.pairs()) - {tuple(target)}:
            start, end = pixels[list(other)]
            share = np.clip((points - start) @ (end - start) / np.sum((end - start) ** 2), 0, 1)
            room = np.minimum(room, np.linalg.norm(points - start - share[:, None] * (end - start), axis=1))
        return points[room.argmax()]

    def hover(self, target):
        self.page.mouse.move(*self.place_of(target))
        tip = self.frame.locator(".network-hover")
        expect(tip).to_be_visible()
        return tip

    def click(self, target):
        self.page.mouse.click(*self.place_of(target))
        settle(self.page)

    def drag(self, start, by):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*np.add(start, by), steps=4)
        self.page.mouse.up()
        settle(self.page)

    def press(self, title, times=1):
        for _ in range(times):
            self.frame.get_by_role("button", name=title).click()
