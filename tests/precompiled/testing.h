// What the sanitized build parses once for each test program, and not for each file.
#pragma once

#include <gtest/gtest.h>
