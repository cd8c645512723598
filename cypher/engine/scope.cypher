// Fragments that say which nodes make up a network, and what names each. They fill the slots of the other files.
// A key is null for a node outside the network. Being a CASE, it also gives the planner no index or label to prefer
// to the id seek beside it, whatever the statistics say.

// name: loaded_nodes
MATCH (n:CascadeNode)
USING INDEX n:CascadeNode(network, id)
WHERE n.network = $network AND n.id IS NOT NULL

// name: loaded_key
CASE WHEN {{node}}:CascadeNode AND {{node}}.network = $network THEN {{node}}.id END

// name: attached_nodes
MATCH (n:{{labels}})

// name: attached_key
CASE {{branches}} END

// name: every_type
!CASCADE_LINK&!IN_COMMUNITY

// name: one_label
WHEN {{node}}:{{label}} THEN {{value}}

// name: one_of_labels
WHEN {{node}}:{{label}} THEN [{{place}}, {{value}}]

// name: by_property
{{node}}.{{property}}

// name: by_element_id
elementId({{node}})
