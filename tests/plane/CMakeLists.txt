incell_add_plugin(plane_gas fixtures/plane_gas.cpp)
incell_add_pytest()
