// One writer. A lease covers one analysis, or the whole network where `analysis` is absent,
// or the whole store where `network` is absent too.
// Each of its fences stands for one connection: every write transaction locks its fence and stamps it.

// The write to the schema node is a lock, which puts all who ask in a queue.
// name: acquire
MATCH (schema:CascadeSchema)
SET schema.version = schema.version, schema.guest = null, schema.guest_step = null
WITH count(*) AS locked
OPTIONAL MATCH (rival:CascadeLease)
WHERE rival.token <> $token AND (rival.network IS NULL OR rival.network = $network)
  AND ($analysis IS NULL OR rival.analysis IS NULL OR rival.analysis = $analysis)
WITH collect(rival) AS rivals
FOREACH (lane IN CASE WHEN size(rivals) = 0 THEN range(0, $lanes - 1) ELSE [] END |
  MERGE (lease:CascadeLease {token: $token})
  SET lease += $holder, lease.network = $network, lease.analysis = $analysis, lease.expires = timestamp() + $life
  MERGE (:CascadeFence {token: $token, lane: lane})
)
RETURN [rival IN rivals | rival {.*, lapsed: rival.expires < timestamp()}] AS rivals;

// Release 0.1.0 looks only for leases on its own network, so each network gets one too, with the same token.
// name: acquire_store
MATCH (schema:CascadeSchema)
SET schema.version = schema.version, schema.guest = null, schema.guest_step = null
WITH count(*) AS locked
OPTIONAL MATCH (rival:CascadeLease)
WHERE rival.token <> $token
WITH collect(rival) AS rivals
OPTIONAL MATCH (network:CascadeNetwork)
WITH rivals, collect(network.name) AS networks
FOREACH (lane IN CASE WHEN size(rivals) = 0 THEN range(0, $lanes - 1) ELSE [] END |
  MERGE (lease:CascadeLease {token: $token, whole_store: true})
  SET lease += $holder, lease.expires = timestamp() + $life
  MERGE (:CascadeFence {token: $token, lane: lane})
  FOREACH (name IN networks |
    MERGE (part:CascadeLease {token: $token, network: name})
    SET part += $holder, part.expires = timestamp() + $life
  )
)
RETURN [rival IN rivals | rival {.*, lapsed: rival.expires < timestamp()}] AS rivals;

// name: add_lanes
UNWIND range($first_lane, $first_lane + $lanes - 1) AS lane
MERGE (:CascadeFence {token: $token, lane: lane});

// name: others
MATCH (rival:CascadeLease)
WHERE rival.token <> $token
RETURN rival {.*, lapsed: rival.expires < timestamp()} AS rival;

// name: renew
MATCH (lease:CascadeLease {token: $token})
SET lease.expires = timestamp() + $life;

// name: held
MATCH (lease:CascadeLease {token: $token})
RETURN lease.holder;

// name: fence
MATCH (fence:CascadeFence {token: $token, lane: $lane})
SET fence.lane = $lane
WITH fence, fence.step AS previous
SET fence.step = $step
RETURN previous;

// A full database has no room for a lease or a fence. A guest writes its token on the schema node, which is then its
// fence. It is turned out by the next guest, and by anyone who asks for a lease.
// name: admit_guest
MATCH (schema:CascadeSchema)
SET schema.guest = $token, schema.guest_step = null
RETURN count(*) AS admitted;

// name: guest_fence
MATCH (schema:CascadeSchema)
SET schema.version = schema.version
WITH schema, schema.guest_step AS previous
WHERE schema.guest = $token
  AND NOT EXISTS { MATCH (rival:CascadeLease) WHERE rival.network IS NULL OR rival.network = $network }
SET schema.guest_step = $step
RETURN previous;

// name: dismiss_guest
MATCH (schema:CascadeSchema {guest: $token})
REMOVE schema.guest, schema.guest_step;

// Once this has committed, the holder can commit nothing more.
// name: end
OPTIONAL MATCH (fence:CascadeFence {token: $token})
DELETE fence
WITH count(*) AS fences
MATCH (lease:CascadeLease {token: $token})
DELETE lease;

// A holder that is frozen in the middle of a transaction still has its locks.
// name: transactions
SHOW TRANSACTIONS YIELD transactionId, metaData
WHERE metaData.lease = $token
RETURN transactionId;

// name: terminate
TERMINATE TRANSACTIONS $transactions;
