#pragma once

#include <map>
#include <string>
#include <vector>

#include "kdt/error.h"
#include "tracks/xml_reader.h"

namespace kdt {

/// The classes and sizes of SUMO's vehicle types.
class SumoTypes {
 public:
  struct Type {
    std::string class_name;
    double length_m;
    double width_m;
    /// 0 unless the vType gives it.
    double height_m = 0;
  };

  /// Reads the vTypes in route or additional files.
  SumoTypes(const std::vector<std::string>& files, WarningHandler warn);

  /// Of a <vehicle> or <person>. One that no file defines is guessed, with a warning.
  const Type& of(const XmlElement& user);

 private:
  using Types = std::map<std::string, Type, std::less<>>;

  void define(const XmlElement& element);

  /// A vType that names no class is a car's or a pedestrian's, by who uses it.
  Types of_vehicles_;
  Types of_persons_;
  WarningHandler warn_;
};

/// Each *.rou.xml in the file's folder, sorted.
std::vector<std::string> route_files_beside(const std::string& path);

}  // namespace kdt
