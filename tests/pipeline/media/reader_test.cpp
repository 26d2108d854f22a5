// One case for each way in which ordinary files are misread.

#include <array>
#include <cmath>
#include <filesystem>

#include <catch2/catch.hpp>

#include "support/clips.h"

namespace {

using namespace kdt::test;
using Catch::Contains;
using Recipes = std::tuple<std::string, std::string>;

/// The colour near a top corner, by the textbook's formula.
std::array<double, 3> corner_rgb(const kdt::Frame& frame, bool left) {
  const kdt::Picture& picture = *frame.picture;
  const int x = left ? picture.width() / 8 : picture.width() * 7 / 8;
  const int y = picture.height() / 8;
  const bool full = frame.colour.full_range;
  const int stored = picture.planes[0].row(y)[x];
  const double luma = full ? stored : (stored - 16) * 255 / 219.0;
  const auto chroma = [&](int plane) {
    const int sample = picture.planes[plane].row(y / 2)[x / 2];
    return (sample - 128) * (full ? 1 : 255 / 224.0);
  };
  const double red_share = frame.colour.matrix == 1 ? 0.2126 : 0.299;
  const double blue_share = frame.colour.matrix == 1 ? 0.0722 : 0.114;
  const double red = luma + 2 * (1 - red_share) * chroma(2);
  const double blue = luma + 2 * (1 - blue_share) * chroma(1);
  return {red, (luma - red_share * red - blue_share * blue) / (1 - red_share - blue_share), blue};
}

/// How far the patches are from their colours, at worst. A wrong turn, range or matrix shows here.
double patch_error(const Video& video, std::array<double, 3> left = {0x30, 0xc0, 0x30}) {
  double error = 0;
  for (const kdt::Frame& frame : video.frames) {
    for (int channel = 0; channel < 3; ++channel) {
      error = std::max({error, std::abs(corner_rgb(frame, true)[channel] - left[channel]),
                        std::abs(corner_rgb(frame, false)[channel] - 0x1c)});
    }
  }
  return error;
}

void check_ordinary(const Video& video, std::size_t frames = 25, double duration_s = 1) {
  REQUIRE(video.frames.size() == frames);
  CHECK(video.frames[0].time_us == 0);
  CHECK(video.duration_s() == Approx(duration_s).margin(0.002));
  CHECK(video.warnings.empty());
  CHECK(patch_error(video) < 7);
}

}  // namespace

TEST_CASE("reordered pictures all arrive in order") {
  const std::string name = GENERATE("a.mp4", "a.mkv", "a.ts", "a.flv", "a.avi", "a.h264");
  CAPTURE(name);
  const Folder folder;
  const Video video = read_video(make_clip(folder, name, h264 + "-bf 3 -b_strategy 0"));
  check_ordinary(video);
  std::string samples;
  for (const kdt::Frame& frame : video.frames) {
    CHECK(frame.time_us == frame.index * 40'000);
    CHECK(frame.key == (frame.index % 10 == 0));
    for (const auto& plane : frame.picture->planes)
      samples.append(plane.samples().begin(), plane.samples().end());
  }
  CHECK((samples == ffmpeg(folder, words("-i " + name + " -fps_mode passthrough -f rawvideo -"))));
}

TEST_CASE("pictures are counted by decoding and not from the header") {
  const Folder folder;
  check_ordinary(read_video(make_clip(folder, "one.mkv", h264, 1)), 1, 0.04);
  check_ordinary(read_video(make_clip(folder, "still.png", "", 1)), 1, 0.04);
  check_ordinary(read_video(make_clip(folder, "live.mkv", h264 + "-live 1")));
  check_ordinary(
      read_video(make_clip(folder, "pieces.mp4", h264 + "-movflags frag_keyframe+empty_moov")));
  make_clip(folder, "whole.mov", h264);
  ffmpeg(folder, words("-ss 0.12 -i whole.mov -c copy trimmed.mov"));
  check_ordinary(read_video(folder / "trimmed.mov"), 22, 0.88);
}

TEST_CASE("pictures are turned upright") {
  const auto [stored_as, turn] = GENERATE(values<Recipes>({
      {"transpose=cclock", "-metadata:s:v rotate=-90"},
      {"transpose=clock", "-metadata:s:v rotate=90"},
      {"hflip,vflip", "-metadata:s:v rotate=180"},
  }));
  CAPTURE(stored_as);
  const Folder folder;
  make_clip(folder, "stored.mov", h264 + "-vf setsar=4/3," + stored_as);
  ffmpeg(folder, words("-i stored.mov -c copy " + turn + " turned.mov"));
  const Video video = read_video(folder / "turned.mov");
  check_ordinary(video);
  CHECK(video.format.width == 160);
  CHECK(video.format.pixel_aspect == kdt::Rational{4, 3});
}

TEST_CASE("a mirrored picture is turned back") {
  const Folder folder;
  make_clip(folder, "stored.mp4", h264 + "-vf hflip");
  std::string file = folder.read("stored.mp4");
  file.replace(file.rfind("tkhd") + 44, 2, "\xff\xff");  // The matrix's first entry becomes -1.
  check_ordinary(read_video(folder.write("mirrored.mp4", file)));
}

TEST_CASE("every pixel format gives the right colours") {
  const auto [name, options] = GENERATE(values<Recipes>({
      {"full.ts", "-c:v libx264 -pix_fmt yuvj420p"},
      {"flag.mkv", "-vf scale=out_range=pc -pix_fmt yuv444p -c:v ffv1 -color_range pc"},
      {"flag.y4m", "-vf scale=out_range=pc -pix_fmt yuv420p -color_range pc"},
      {"709.mkv", "-vf scale=out_color_matrix=bt709 -pix_fmt yuv422p -c:v ffv1 -colorspace bt709"},
      {"ten.mkv", "-pix_fmt yuv420p10le -c:v ffv1"},
      {"ten-full.mkv", "-vf scale=out_range=pc -pix_fmt yuv420p10le -c:v ffv1 -color_range pc"},
      {"twelve.y4m", "-pix_fmt yuv444p12le -strict -1"},
      {"webcam.mov", "-pix_fmt yuvj422p -c:v mjpeg -q:v 2"},
      {"packed.avi", "-pix_fmt yuyv422 -c:v rawvideo"},
      {"bottom-up.avi", "-pix_fmt bgr24 -c:v rawvideo"},
      {"planar-rgb.mp4", "-c:v libx264rgb -crf 0"},
      {"alpha.mov", "-pix_fmt argb -c:v qtrle"},
      {"palette.gif", "-vf split[a][b];[a]palettegen[p];[b][p]paletteuse"},
  }));
  CAPTURE(name);
  const Folder folder;
  check_ordinary(read_video(make_clip(folder, name, options, 5)), 5, 0.2);
}

TEST_CASE("grey pictures get neutral chroma") {
  const auto [name, options] = GENERATE(values<Recipes>({{"a.y4m", "-pix_fmt gray"},
                                                         {"a.mkv", "-pix_fmt gray16le -c:v ffv1"},
                                                         {"a.mov", "-pix_fmt gray -c:v png"}}));
  CAPTURE(name);
  const Folder folder;
  CHECK(patch_error(read_video(make_clip(folder, name, options, 2)), {133, 133, 133}) < 3);
}

TEST_CASE("odd sizes and field order are kept") {
  const Folder folder;
  const std::string name = GENERATE("odd.y4m", "odd.nut");
  const Video odd =
      read_video(make_clip(folder, name, "-vf scale=161:121 -pix_fmt yuv420p -q:v 2"));
  check_ordinary(odd);
  CHECK(odd.frames[0].picture->planes[1].width() == 81);
  CHECK(odd.frames[0].picture->height() == 121);

  const Video fields =
      read_video(make_clip(folder, "fields.mkv", h264 + "-vf interlace=scan=bff -flags +ildct", 50,
                           "size=160x128:rate=50"));
  check_ordinary(fields);
  CHECK(fields.format.field_order == kdt::FieldOrder::bottom_first);
  CHECK(fields.format.frame_rate == kdt::Rational{25, 1});
}

TEST_CASE("later pictures are converted to the size and colours of the first") {
  const auto [change, warning] = GENERATE(values<Recipes>({
      {"-s 320x240", "the size changes to 320x240 at picture 10"},
      {"-pix_fmt yuvj420p", ""},
      {"-pix_fmt yuv444p", ""},
      {"-vf scale=out_color_matrix=bt709 -colorspace bt709", ""},
  }));
  CAPTURE(change);
  const Folder folder;
  make_clip(folder, "1.h264", h264 + "-colorspace smpte170m", 10);
  make_clip(folder, "2.h264", h264 + change, 15);
  const Video video =
      read_video(folder.write("both.h264", folder.read("1.h264") + folder.read("2.h264")));
  REQUIRE(video.frames.size() == 25);
  CHECK(video.frames.back().picture->width() == 160);
  CHECK(patch_error(video) < 7);
  CHECK(video.warnings.empty() == warning.empty());
  CHECK_THAT(video.warnings, Contains(warning));
}

TEST_CASE("uneven times are kept") {
  const std::string name = GENERATE("a.mp4", "a.mkv", "a.ts", "a.flv", "a.avi");
  CAPTURE(name);
  const Folder folder;
  const Video video = read_video(
      make_clip(folder, name, h264 + "-bf 0 -vf setpts=N+7*gte(N\\,12) -fps_mode passthrough"));
  check_ordinary(video, 25, 1.28);
  CHECK(video.frames[11].duration_us == 320'000);
  CHECK(video.frames[12].time_us == 760'000);
}

TEST_CASE("time starts at the first picture whatever the clock says") {
  const auto [name, offset] =
      GENERATE(values<Recipes>({{"late.mkv", "500"}, {"wraps.ts", "95441.8"}}));
  CAPTURE(name);
  const Folder folder;
  check_ordinary(read_video(make_clip(folder, name, h264 + "-output_ts_offset " + offset)));
}

TEST_CASE("a container's rounding is undone") {
  const Folder folder;
  const Video exact =
      read_video(make_clip(folder, "a.mp4", h264, 30, "size=160x120:rate=30000/1001"));
  ffmpeg(folder, words("-i a.mp4 -c copy a.mkv"));
  const Video rounded = read_video(folder / "a.mkv");
  CHECK(rounded.format.frame_rate == kdt::Rational{30000, 1001});
  CHECK(rounded.times_us() == exact.times_us());
  CHECK(rounded.duration_s() == 1.001);
}

TEST_CASE("time runs on where recordings were joined") {
  const Folder folder;
  const std::string once = read_file(make_clip(folder, "once.ts", "-f lavfi -i sine=d=1 " + h264));
  const Video video = read_video(folder.write("twice.ts", once + once));
  CHECK(video.frames.size() == 50);
  CHECK(video.duration_s() == Approx(2));
  CHECK_THAT(video.warnings, Contains("timestamps repeat or go back"));
  write_video(folder / "out.mkv", video);
  CHECK(ffmpeg(folder, words("-i out.mkv -vn -ar 1000 -f u8 -")).size() == Approx(2000).margin(80));
}

TEST_CASE("a bare stream uses its own rate or says that it has none") {
  const Folder folder;
  check_ordinary(read_video(make_clip(folder, "a.m2v", "-q:v 2", 25, "size=160x120:rate=50")), 25,
                 0.5);
  check_ordinary(read_video(make_clip(folder, "a.h264", h264, 6, "size=160x120:rate=12")), 6, 0.5);
  const Video video = read_video(make_clip(folder, "pictures", "-c:v png -f image2pipe"));
  CHECK(video.duration_s() == 1);
  CHECK_THAT(video.warnings, Contains("assuming 25 frames a second"));
}

TEST_CASE("pictures before the first key frame are skipped with a warning") {
  const auto [name, options] =
      GENERATE(values<Recipes>({{"a.mkv", h264 + "-bf 0"}, {"a.ts", "-c:v mpeg4 -g 10 -q:v 2"}}));
  CAPTURE(name);
  const Folder folder;
  const Video video =
      read_video(make_clip(folder, name, options + " -bsf:v noise=amount=0:drop=lt(n\\,3)"));
  CHECK(video.frames.size() == 15);
  CHECK_THAT(video.warnings, Contains("skipped 7 pictures"));
}

TEST_CASE("a file that is cut short gives its whole pictures and a warning") {
  const auto [name, options] =
      GENERATE(values<Recipes>({{"a.mov", h264 + "-bf 0 -movflags faststart"},
                                {"a.mp4", h264 + "-bf 0 -movflags frag_keyframe+empty_moov"},
                                {"a.mkv", h264 + "-bf 0"},
                                {"live.mkv", h264 + "-bf 0 -live 1"},
                                {"a.ts", h264 + "-bf 0"},
                                {"a.flv", h264 + "-bf 0"},
                                {"a.avi", "-c:v mjpeg"},
                                {"a.y4m", "-pix_fmt yuv420p"}}));
  CAPTURE(name);
  const Folder folder;
  Video whole = read_video(make_clip(folder, name, options));
  std::filesystem::resize_file(folder / name,
                               std::filesystem::file_size(folder / name) * 3 / 5 + 1);
  Video cut = read_video(folder / name);
  CHECK_THAT(cut.warnings, Contains(name) && (Contains("ends early") || Contains("cut short")));
  REQUIRE(cut.frames.size() > 5);
  whole.frames.resize(cut.frames.size());
  CHECK(cut.has_pictures_of(whole));
}

TEST_CASE("damage in the middle is reported and the rest is read") {
  const std::string name = GENERATE("a.ts", "a.mkv", "a.mp4");
  CAPTURE(name);
  const Folder folder;
  const Video whole = read_video(make_clip(folder, name, h264, 40));
  std::string file = folder.read(name);
  file.replace(file.size() / 3, 2000, 2000, '\0');
  const Video video = read_video(folder.write(name, file));
  CHECK_THAT(video.warnings, Contains("damaged"));
  CHECK((*video.frames.back().picture == *whole.frames.back().picture));
}

TEST_CASE("other streams count towards neither length nor size") {
  const Folder folder;
  const Video alone = read_video(make_clip(folder, "alone.mkv", h264));
  make_clip(folder, "cover.jpg", "", 1, "size=320x320");
  ffmpeg(folder, words("-f lavfi -i sine=d=4 -f lavfi -i color=size=32x32:d=1 -i alone.mkv -map 0 "
                       "-map 1 -map 2 -c:a flac -c:v:1 copy -attach cover.jpg -metadata:s:t "
                       "mimetype=image/jpeg crowded.mkv"));
  const Video crowded = read_video(folder / "crowded.mkv");
  check_ordinary(crowded);
  CHECK(crowded.has_pictures_of(alone));
  CHECK(alone.info.video_bytes == std::ssize(folder.read("alone.mkv")));
  CHECK(crowded.info.video_bytes == Approx(alone.info.video_bytes).epsilon(0.03));
}

TEST_CASE("a name is only a name") {
  const std::string name =
      GENERATE("12:30:00.mkv", "concat:a|b.mkv", "größe 5% %d.png", "a.txt", "none");
  const Folder folder;
  check_ordinary(read_video(make_clip(folder, name, h264 + "-f matroska")));
}

TEST_CASE("what is no video is refused with its name and the cause") {
  const Folder folder;
  const std::string mov = read_file(make_clip(folder, "real.mov", h264));
  make_clip(folder, "real.ts", h264);
  make_clip(folder, "cover.png", "", 1);
  ffmpeg(folder, words("-f lavfi -i sine=d=1 -i cover.png -map 0 -map 1 -c:v copy -disposition:v "
                       "attached_pic song.flac"));
  const std::vector<std::array<std::string, 3>> cases{
      {"empty.avi", "", "the file is empty"},
      {"notes.txt", std::string(5000, 'a'), "not a video file"},
      {"page.mkv", "<html><body>Please log in</body></html>", "not a video file"},
      {"page.jpg", "<html><body>Please log in</body></html>", "not a video file"},
      {"song.flac", folder.read("song.flac"), "no video stream"},
      {"cut.mov", mov.substr(0, mov.size() / 2), "no usable index"},
      {"list.mp4", "ffconcat version 1.0\nfile real.mov\n", "playlist"},
      {"list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nreal.ts\n#EXT-X-ENDLIST\n",
       "playlist"},
      {"huge.y4m", "YUV4MPEG2 W8193 H8 F25:1\nFRAME\n", "8192x8192"},
      {"huge-444.y4m", "YUV4MPEG2 W9000 H9000 F25:1 C444\nFRAME\n", "8192x8192"},
      {"bare.y4m", "YUV4MPEG2 W8 H8 F25:1\n", "no picture"},
  };
  for (const auto& [name, contents, cause] : cases) {
    CHECK_THROWS_WITH(read_video(folder.write(name, contents)),
                      Contains(name + ": ") && Contains(cause));
  }
  CHECK_THROWS_WITH(read_video(folder / "missing.mp4"), Contains("missing.mp4: no such file"));
  CHECK_THROWS_WITH(read_video(folder.path()), Contains("is a folder"));
}
