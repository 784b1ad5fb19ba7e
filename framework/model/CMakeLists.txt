find_package(Boost 1.74 REQUIRED CONFIG)
find_package(Eigen3 REQUIRED NO_MODULE)
incell_add_layer(incell_base InCell::sdk)
target_link_libraries(incell_model PRIVATE Boost::headers Eigen3::Eigen)
