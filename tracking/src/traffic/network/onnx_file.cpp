#include "traffic/network/onnx_file.h"

#include <algorithm>
#include <set>

#include <protozero/pbf_reader.hpp>
#include <protozero/pbf_writer.hpp>

#include "kdt/error.h"
#include "kdt_support/file.h"

namespace kdt::traffic {
namespace {

using protozero::pbf_reader;
using protozero::pbf_writer;

// The numbers of the fields in onnx.proto.
constexpr int model_graph = 7;
constexpr int graph_weights = 5;
constexpr int graph_input = 11;
constexpr int graph_output = 12;
constexpr int graph_value_info = 13;
constexpr int weights_name = 8;
constexpr int port_name = 1;
constexpr int port_type = 2;
constexpr int type_tensor = 1;
constexpr int tensor_element_type = 1;
constexpr int tensor_shape = 2;
constexpr int shape_side = 1;
constexpr int side_length = 1;

constexpr auto nested = protozero::pbf_wire_type::length_delimited;
constexpr auto number = protozero::pbf_wire_type::varint;

/// Empty if there is none.
protozero::data_view part_of(pbf_reader message, int field) {
  return message.next(field, nested) ? message.get_view() : protozero::data_view("");
}

std::int64_t number_in(pbf_reader message, int field) {
  return message.next(field, number) ? message.get_int64() : 0;
}

Port port_from(pbf_reader message) {
  const pbf_reader tensor(part_of(pbf_reader(part_of(message, port_type)), type_tensor));
  Port port{part_of(message, port_name).to_string(),
            static_cast<int>(number_in(tensor, tensor_element_type))};
  for (pbf_reader shape(part_of(tensor, tensor_shape)); shape.next(shape_side, nested);)
    port.shape.push_back(std::max<std::int64_t>(number_in(shape.get_message(), side_length), 0));
  return port;
}

void add_port(pbf_writer& graph, int field, const Port& port) {
  pbf_writer message(graph, field);
  message.add_string(port_name, port.name);
  pbf_writer type(message, port_type);
  pbf_writer tensor(type, type_tensor);
  tensor.add_int32(tensor_element_type, port.element_type);
  if (port.shape.empty()) return;
  pbf_writer shape(tensor, tensor_shape);
  for (const std::int64_t length : port.shape) {
    std::string side;
    if (length > 0) pbf_writer(side).add_int64(side_length, length);
    shape.add_message(shape_side, side);
  }
}

/// Copies the fields that `keeps` accepts, given the field and its contents. The graph and the
/// model have only nested fields and whole numbers.
template <class Keeps>
void copy_fields(pbf_reader from, pbf_writer& to, Keeps keeps) {
  while (from.next()) {
    const auto field = from.tag();
    if (from.wire_type() == number) {
      to.add_int64(field, from.get_int64());
    } else if (from.wire_type() != nested) {
      from.skip();
    } else if (const auto contents = from.get_view(); keeps(field, contents)) {
      to.add_bytes(field, contents);
    }
  }
}

void read_ports(OnnxFile& file) {
  const pbf_reader graph(part_of(pbf_reader(file.bytes), model_graph));
  std::set<std::string> weights;
  for (pbf_reader parts = graph; parts.next(graph_weights, nested);)
    weights.insert(part_of(parts.get_message(), weights_name).to_string());
  for (pbf_reader parts = graph; parts.next(graph_input, nested);) {
    Port port = port_from(parts.get_message());
    if (!weights.contains(port.name)) file.inputs.push_back(std::move(port));
  }
  for (pbf_reader parts = graph; parts.next(graph_output, nested);)
    file.outputs.push_back(port_from(parts.get_message()));
  // The picture comes first.
  const auto picture =
      std::ranges::find_if(file.inputs, [](const Port& port) { return port.shape.size() == 4; });
  if (picture != file.inputs.end()) std::rotate(file.inputs.begin(), picture, picture + 1);
}

}  // namespace

OnnxFile OnnxFile::read(const std::string& path) {
  // Protocol Buffers cannot hold more.
  constexpr std::int64_t most_bytes = std::int64_t{1} << 31;
  InputFile input(path);
  OnnxFile file;
  file.bytes.resize(std::min(input.size().value_or(0), most_bytes));
  input.read({reinterpret_cast<std::uint8_t*>(file.bytes.data()), file.bytes.size()});
  try {
    read_ports(file);
  } catch (const protozero::exception&) {
    file.inputs.clear();
  }
  if (file.inputs.empty() || file.outputs.empty())
    throw Error(path + ": not an ONNX model, or not all of one; export the network as ONNX");
  return file;
}

OnnxFile OnnxFile::with_open_size() const {
  OnnxFile open{{}, inputs, outputs};
  Port& picture = open.inputs.front();
  picture.shape = {1, 3, 0, 0};
  pbf_writer model(open.bytes);
  copy_fields(pbf_reader(bytes), model, [](int field, auto) { return field != model_graph; });
  {
    pbf_writer graph(model, model_graph);
    copy_fields(pbf_reader(part_of(pbf_reader(bytes), model_graph)), graph,
                [&](int field, protozero::data_view contents) {
                  if (field == graph_input)
                    return port_from(pbf_reader(contents)).name != picture.name;
                  return field != graph_output && field != graph_value_info;
                });
    add_port(graph, graph_input, picture);
    for (Port& output : open.outputs) {
      output.shape.clear();
      add_port(graph, graph_output, output);
    }
  }
  return open;
}

}  // namespace kdt::traffic
