// What most sources include. clang-tidy reads it precompiled, which saves a third of its time.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <deque>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <ranges>
#include <set>
#include <span>
#include <vector>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#ifdef KDT_FOR_TESTS
#include <catch2/catch.hpp>
#endif
