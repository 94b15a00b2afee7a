# One line for each folder here. Lists of types, such as the reference page, follow this order.
morph_node_type(body)
morph_node_type(string)
morph_node_type(tone)
morph_node_type(partials)
morph_node_type(player)

morph_type_list(morph_types)
