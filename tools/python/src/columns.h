#pragma once

/// Results as NumPy arrays, and tables as dictionaries of them. All of this needs the GIL.

#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <nanobind/ndarray.h>

#include "topics.h"

namespace kdt::python {

/// An array that owns its memory, and is not filled yet.
template <class Value>
struct NewArray {
  template <class... Sizes>
  explicit NewArray(Sizes... sizes)
      : array(nb::module_::import_("numpy").attr("empty")(nb::make_tuple(sizes...), type_name())),
        values(nb::cast<nb::ndarray<Value, nb::c_contig>>(array, false).data()) {}

  static const char* type_name() {
    if constexpr (std::is_same_v<Value, bool>) return "bool";
    return std::is_same_v<Value, double> ? "float64" : "int64";
  }

  nb::object array;
  Value* values;
};

/// Bytes that are not UTF-8 are replaced.
inline nb::object text_of(std::string_view text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), text.size(), "replace");
  if (!decoded) throw nb::python_error();
  return nb::steal(decoded);
}

template <class Row>
class Columns {
 public:
  explicit Columns(const std::vector<Row>& rows) : rows_(rows) {}

  /// `get` is a member, or a function of a row. A number that is absent becomes NaN.
  template <class Get>
  Columns& add(const char* name, Get get) {
    using Value = std::remove_cvref_t<std::invoke_result_t<Get, const Row&>>;
    if constexpr (std::is_convertible_v<Value, std::string_view>) {
      table_[name] = texts(get);
    } else if constexpr (std::is_same_v<Value, bool>) {
      table_[name] = numbers<bool>(get);
    } else if constexpr (std::is_integral_v<Value>) {
      table_[name] = numbers<std::int64_t>(get);
    } else {
      table_[name] = numbers<double>([&](const Row& row) {
        return std::optional<double>(std::invoke(get, row)).value_or(NAN);
      });
    }
    return *this;
  }

  Columns& add_unit(bool in_pixels) {
    return add("unit", [=](const Row&) { return in_pixels ? "px" : "m"; });
  }

  nb::dict table() const { return table_; }

 private:
  template <class Value, class Get>
  nb::object numbers(Get get) const {
    NewArray<Value> column(rows_.size());
    for (const Row& row : rows_) *column.values++ = std::invoke(get, row);
    return column.array;
  }

  /// Only the distinct texts become Python's objects.
  template <class Get>
  nb::object texts(Get get) const {
    static_assert(!std::is_same_v<std::invoke_result_t<Get, const Row&>, std::string>,
                  "the texts must outlive the call that gives them");
    std::map<std::string_view, std::int64_t> known;
    nb::list distinct;
    const nb::object places = numbers<std::int64_t>([&](const Row& row) {
      const auto [entry, is_new] = known.try_emplace(std::invoke(get, row), std::ssize(known));
      if (is_new) distinct.append(text_of(entry->first));
      return entry->second;
    });
    return nb::module_::import_("numpy").attr("array")(distinct, "str").attr("take")(places);
  }

  const std::vector<Row>& rows_;
  nb::dict table_;
};

}  // namespace kdt::python
