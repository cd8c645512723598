// The events of a community, and of those that it came from or became by merges and splits.
//
// $network              the network's name
// $analysis             the analysis's name
// $community            a community's id. It may have ended
//
// :param {network: 'les-miserables', analysis: 'auto', community: 1}

// Only the revisions from the analysis's first to its last count.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
CALL {
  WITH analysis
  MATCH (analysis)-[:HAS_REVISION]->(r:CascadeRevision)-[:HAS_EVENT]->(e:CascadeEvent)
  WHERE analysis.first_revision <= r.number <= analysis.last_revision AND e.kind IN ['merged', 'split']
  WITH r, e ORDER BY r.number, e.number
  RETURN collect({revision: r.number, before: e.before, after: e.after}) AS forks
}
// A forebear counts until it gave its members, and an heir from when it got them.
WITH analysis,
     reduce(found = [{id: $community, until: analysis.last_revision + 1}], fork IN reverse(forks) |
       CASE WHEN any(one IN found WHERE one.id IN fork.after)
            THEN found + [id IN fork.before | {id: id, until: fork.revision}] ELSE found END) AS forebears,
     reduce(found = [{id: $community, since: -1}], fork IN forks |
       CASE WHEN any(one IN found WHERE one.id IN fork.before)
            THEN found + [id IN fork.after | {id: id, since: fork.revision}] ELSE found END) AS heirs
MATCH (analysis)-[:HAS_REVISION]->(r:CascadeRevision)-[:HAS_EVENT]->(e:CascadeEvent)
WHERE analysis.first_revision <= r.number <= analysis.last_revision
WITH r, e, CASE WHEN $community IN e.before + e.after THEN 'itself'
                WHEN any(one IN forebears WHERE one.id IN e.after AND r.number < one.until) THEN 'forebear'
                WHEN any(one IN heirs WHERE one.id IN e.before AND r.number > one.since) THEN 'heir' END AS whose
WHERE whose IS NOT NULL
RETURN r.number AS revision, r.tag AS tag, whose, e.kind AS kind, e.before AS before, e.after AS after,
       e.joined_count AS joined_count, e.left_count AS left_count, e.caption AS caption
ORDER BY revision, e.number
