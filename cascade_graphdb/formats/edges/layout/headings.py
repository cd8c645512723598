"""What one heading says beyond its name: a type, a Cypher expression, a time, a kind of node."""

import re
from typing import NamedTuple

_TYPED = re.compile(
    r"([^:]*):(start_id|end_id|id|type|label|ignore|int|long|float|double|boolean|byte|short|char|string|point|date|"
    r"(?:local)?(?:date)?time|duration)(?:\[\])?(?:\(([^)]*)\))?(?:\{.*\})?",
    re.IGNORECASE,
)
_PROPERTY = re.compile(r"([^\W\d]\w*)\.([^\W\d]\w*)")
_CALL = re.compile(r"([A-Za-z]+)\((\w+|\*)\)")
_RELATIONSHIP = re.compile(r"(?:r|e|rel|edge|relationship)s?[0-9]*", re.IGNORECASE)
_TIME = re.compile(
    r"t|ts|when|since|day|week|month|year|zeit|datum|fecha|(?:created|updated|sent)(?:at|on)?|"
    r"(?:unix|creation|deletion|start|end|event|order|call)?(?:date|time|epoch)+(?:stamp|step|s|ms|utc)?"
)
_NUMBERING = re.compile(r"^id|(?:id|ids|no|nr|num|number|key|idx|index|code)$")
_KINDS = {
    word: kind.split("/")[0]
    for kind in re.split(
        r"\s+",
        "person/people/user/uid/customer/client/member/author/actor/director/student/patient/employee/player/buyer/"
        "reader/reviewer/viewer/visitor/voter/donor/friend/manager "
        "item/iid/product/sku/book/movie/film/anime/song/track/album/game/recipe/joke/video/article/paper/publication/"
        "post/document/doc/story/app/repo/repository/news "
        "group/club/team/company/organisation/organization/business/merchant/shop/store/restaurant/hotel/school/"
        "university/committee/board/community/forum/channel/project/department "
        "tag/topic/keyword/genre/category/skill/interest/hashtag artist/band device/ip/card/phone/address "
        "event/meeting/course/session order/basket/invoice/transaction place/location/venue/city/country "
        "drug/compound disease/diagnosis gene/protein plant pollinator ingredient",
    )
    for word in kind.split("/")
}
_DETAILS = {"type", "relation", "relationship", "role", "weight", "rating", "date", "time", "timestamp", "title"}


class Typed(NamedTuple):
    """A heading as neo4j-admin and APOC write it."""

    name: str
    type: str = ""
    space: str = ""
    """The id space, within which an id names one node."""


def simplified(name: str) -> str:
    return re.sub(r"[\W_]+", "", name[:200].casefold())


def typed(heading: str) -> Typed:
    """Split a heading into its name, its type and its id space.

    >>> typed(":START_ID(Person)"), typed("weight:double").name, typed("a:b").name
    (Typed(name='', type='start_id', space='Person'), 'weight', 'a:b')
    """
    match = _TYPED.fullmatch(heading[:200].strip())
    return Typed(match[1], match[2].lower(), match[3] or "") if match else Typed(heading)


def expression(heading: str) -> tuple[str, str] | None:
    """Return the variable and what is asked of it, for a heading such as `a.name` or `id(a)`."""
    if match := _PROPERTY.fullmatch(heading[:200]):
        return match[1], match[2]
    match = _CALL.fullmatch(heading[:200])
    return (match[2], match[1]) if match else None


def is_relationship(variable: str) -> bool:
    """Say whether this is what people call a relationship in Cypher."""
    return bool(_RELATIONSHIP.fullmatch(variable))


def bare(heading: str) -> str:
    """Return `weight` for `weight:double` or `r.weight`, and `count` for `count(*)`."""
    variable, asked = expression(heading) or ("", "")
    return asked if is_relationship(variable) or asked.lower() == "count" else typed(heading).name


def is_time(heading: str) -> bool:
    return bool(_TIME.fullmatch(simplified(bare(heading))))


def kind_of(heading: str) -> str | None:
    """Return the kind of thing that a column holds, where its heading is a word that we know.

    >>> [kind_of(heading) for heading in ("user_id", "Friends", "movieId", "cited")]
    ['person', 'person', 'item', None]
    """
    key = simplified(typed(heading).name)
    stem = _NUMBERING.sub("", key)
    return next((_KINDS[word] for word in (key, stem, stem.removesuffix("s")) if word in _KINDS), None)


def is_detail(heading: str) -> bool:
    """Say whether a heading names something about an edge, such as its type or its date."""
    return simplified(heading) in _DETAILS - {"title"}


def is_table_word(heading: str) -> bool:
    """Say whether a cell is a kind of node, or a detail that tables of edges often have."""
    return kind_of(heading) is not None or simplified(heading) in _DETAILS or bool(typed(heading).type)
