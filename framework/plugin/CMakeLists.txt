incell_add_layer(incell_model)
target_link_libraries(incell_plugin PRIVATE ${CMAKE_DL_LIBS} rt)
