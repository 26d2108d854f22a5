#pragma once

#include <memory>

#include "kdt/video.h"

namespace kdt {

std::unique_ptr<Sink<Frame>> write_mp4(const std::string& path, const VideoFormat& format,
                                       const WriteOptions& options);

std::unique_ptr<Sink<Frame>> write_lossless_mkv(const std::string& path, const VideoFormat& format,
                                                const WriteOptions& options);

bool has_encoder(const std::string& name);

/// Writes Matroska with any of FFmpeg's encoders, on one thread and at a constant rate. `settings`
/// are its options, such as "preset=medium crf=23".
std::unique_ptr<Sink<Frame>> write_for_comparison(const std::string& path,
                                                  const VideoFormat& format,
                                                  const std::string& encoder_name,
                                                  const std::string& settings);

/// Puts a file of one video stream into Matroska, as the function above would have written it.
void copy_into_matroska(const std::string& from, const std::string& to, const VideoFormat& format);

}  // namespace kdt
