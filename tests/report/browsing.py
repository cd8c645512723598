"""What a test reads from the page in a browser."""

from itertools import combinations

from playwright.sync_api import expect

# Cytoscape draws on a canvas, and keeps its graph on the container.
DRAWN = """() => {
    const graph = document.getElementById("drawing")._cyreg.cy;
    const inside = ({ x1, y1, x2, y2 }) => x1 > 0 && y1 > 0 && x2 < graph.width() && y2 < graph.height();
    return {
        nodes: Object.fromEntries(graph.nodes().map((node) => [node.data("label"), node.data("colour")])),
        edges: graph.edges().map((edge) => [...edge.connectedNodes().map((end) => end.data("label")).sort(), edge.data("colour")]),
        inside: graph.nodes().every((node) => inside(node.renderedBoundingBox())),
    };
}"""  # noqa: E501
MAPPED = """() => {
    const frame = document.getElementById("map").getBoundingClientRect();
    const circles = [...document.querySelectorAll(".circle")].map((circle) => {
        const [box, disc] = [circle, circle.firstChild].map((each) => each.getBoundingClientRect());
        const caption = [...circle.querySelectorAll("bdi")].map((part) => part.textContent).join(", ");
        const middle = [disc.x + disc.width / 2 - frame.x, disc.y + disc.height / 2 - frame.y];
        return { id: Number(circle.dataset.community), caption, across: disc.width, middle, box: box.toJSON() };
    });
    const at = (x, y) => circles.find(({ middle }) => Math.hypot(middle[0] - x.baseVal.value, middle[1] - y.baseVal.value) < 4).id;
    const lines = (kind) => [...document.querySelectorAll(`#lines .${kind}`)].map((line) => [at(line.x1, line.y1), at(line.x2, line.y2)]);
    return { frame: frame.toJSON(), circles, shares: lines("shares"), ties: lines("tie") };
}"""  # noqa: E501


def column(page, place):
    return page.locator(f"#communities td:nth-child({place})").all_text_contents()


def listed(page):
    return list(map(int, column(page, 1)))


def members_listed(page):
    return set(page.locator("#members td:first-child").all_text_contents())


def circle(page, id):
    return page.locator(f".circle[data-community='{id}']")


def mapped(page):
    """Return what the map shows, once it is clear that each circle is in the frame and none is on another."""
    shown = page.evaluate(MAPPED)
    frame, boxes = shown["frame"], [each["box"] for each in shown["circles"]]
    for low, high in [("left", "right"), ("top", "bottom")]:
        assert all(frame[low] <= box[low] and box[high] <= frame[high] for box in boxes)
    for a, b in combinations(boxes, 2):
        assert max(a["left"] - b["right"], b["left"] - a["right"], a["top"] - b["bottom"], b["top"] - a["bottom"]) >= 0
    return {**shown, "ids": [each["id"] for each in shown["circles"]]}


def search(page, text):
    page.fill("#search", text)
    expect(page.locator("#matches")).to_contain_text(f"“{text}”")
    return sorted(listed(page))
