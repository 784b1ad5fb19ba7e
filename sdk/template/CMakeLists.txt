cmake_minimum_required(VERSION 3.22)
project(@NAME@_plugin LANGUAGES CXX)

# -DCMAKE_PREFIX_PATH=FOLDER chooses another installation.
find_package(InCell @VERSION@ REQUIRED HINTS "@PREFIX@")
incell_add_plugin(@NAME@ model.cpp)
