#include <filesystem>

#include <catch2/catch.hpp>

#include "kdt/quality.h"
#include "kdt_support/pictures.h"
#include "support/clips.h"

using namespace kdt::test;
using Catch::Contains;

TEST_CASE("mkv keeps every sample and time and tag") {
  const std::string size = GENERATE("160:120", "161:121", "162:122", "5:3");
  CAPTURE(size);
  const Folder folder;
  const Video video = read_video(make_clip(
      folder, "in.mkv",
      "-vf scale=" + size +
          ",setsar=4/3,setfield=tff,setpts=N+3*gte(N\\,4) -fps_mode passthrough "
          "-pix_fmt yuv420p -c:v ffv1 -color_range pc -colorspace bt709 -color_primaries bt709 "
          "-color_trc bt709 -chroma_sample_location topleft",
      8, "size=160x120:rate=30000/1001"));
  CHECK(write_video(folder / "out: 5%d.MKV.part", video).empty());
  const Video copy = read_video(folder / "out: 5%d.MKV.part");
  CHECK(copy.has_pictures_of(video));
  CHECK(copy.times_us() == video.times_us());
  CHECK(copy.format.field_order == kdt::FieldOrder::top_first);
  CHECK(probe(folder / "out: 5%d.MKV.part", "v",
              "stream=sample_aspect_ratio,color_range,color_space,color_transfer,color_primaries,"
              "chroma_location,avg_frame_rate") == "4:3,pc,bt709,bt709,bt709,topleft,30000/1001");
}

TEST_CASE("y4m is what ffmpeg writes") {
  const Folder folder;
  const Video video = read_video(
      make_clip(folder, "in.y4m", "-vf scale=33:17,setsar=2,setfield=bff -pix_fmt yuv420p", 3));
  write_video(folder / "out.y4m", video);
  CHECK(ffmpeg(folder, words("-i out.y4m -f yuv4mpegpipe -")) == folder.read("in.y4m"));
}

TEST_CASE("y4m says when it loses uneven timing") {
  const Folder folder;
  Video video = read_video(make_clip(folder, "in.mkv", h264, 3));
  video.frames[2].time_us += 1'000'000;
  CHECK_THAT(write_video(folder / "out.y4m", video), Contains("timing is lost"));
}

TEST_CASE("mp4 is what browsers play") {
  const Folder folder;
  Video video =
      read_video(make_clip(folder, "in.y4m", "-vf scale=161:121,setsar=4/3 -pix_fmt yuv420p"));
  video.frames.back().time_us += 400'000;
  CHECK_THAT(write_video(folder / "out.mp4", video), Contains("162x122"));
  CHECK(probe(folder / "out.mp4", "v",
              "stream=codec_name,width,height,sample_aspect_ratio,pix_fmt") ==
        "h264,162,122,4:3,yuv420p");
  const std::string file = folder.read("out.mp4");
  CHECK(file.find("moov") < file.find("mdat"));
  const Video copy = read_video(folder / "out.mp4");
  CHECK(copy.times_us() == video.times_us());
  CHECK(copy.duration_s() == Approx(1.4));
}

TEST_CASE("sound is copied where it fits and is AAC elsewhere and stays in step") {
  const auto [input, codec, output, expected] =
      GENERATE(table<std::string, std::string, std::string, std::string>(
          {{"in.mp4", "aac", "out.mkv", "aac"},
           {"in.ts", "aac", "out.mp4", "aac"},
           {"in.ts", "aac", "out.mkv", "aac"},
           {"in.ts", "mp2", "out.mp4", "aac"},
           {"in.mov", "pcm_mulaw -ar 8000", "out.mp4", "aac"},
           {"in.mov", "pcm_alaw -ar 8000", "out.mkv", "pcm_alaw"},
           {"in.mkv", "libopus", "out.mkv", "opus"},
           {"in.mkv", "flac -ac 6 -ar 96000", "out.mp4", "aac"},
           {"in.mov", "adpcm_ima_wav", "out.mkv", "aac"},
           {"in.avi", "pcm_s16le", "out.mkv", "pcm_s16le"}}));
  CAPTURE(input, codec, output);
  const Folder folder;
  const std::string beep = "-f lavfi -i aevalsrc=sin(3000*t)*gte(t\\,0.5):d=1 ";
  const Video video = read_video(make_clip(folder, input, beep + h264 + "-bf 0 -c:a " + codec));
  CHECK(write_video(folder / output, video).empty());
  CHECK(probe(folder / output, "a", "stream=codec_name") == expected);
  CHECK(std::stod(probe(folder / output, "v", "stream=start_time")) == 0);
  const std::string samples = ffmpeg(
      folder,
      words("-copyts -i " + output +
            " -vn -af aresample=8000:async=1:min_hard_comp=0.001:first_pts=0 -ac 1 -f s8 -"));
  const auto loud = std::ranges::find_if(samples, [](signed char sample) { return sample > 20; });
  CHECK((loud - samples.begin()) / 8000.0 == Approx(0.5).margin(0.012));
  CHECK(samples.size() / 8000.0 == Approx(1).margin(0.06));
}

TEST_CASE("a writer reports a full disk and a wrong name or size") {
  const Folder folder;
  Video video = read_video(make_clip(folder, "in.mkv", h264));
  const std::string name = GENERATE("full.mkv", "full.mp4", "full.y4m");
  std::filesystem::create_symlink("/dev/full", folder / name);
  CHECK_THROWS_WITH(write_video(folder / name, video),
                    Contains(name + ": cannot write: no space left"));
  CHECK_THROWS_AS(write_video(folder / "out.avi", video), kdt::UsageError);
  video.format.width = 200;
  CHECK_THROWS_WITH(write_video(folder / "out.mkv", video), Contains("not of the video's size"));
}

TEST_CASE("image files show the picture in its colours") {
  const Folder folder;
  const kdt::Frame frame =
      read_video(make_clip(folder, "in.mkv", h264 + "-colorspace bt709 -vf gblur=sigma=3", 1))
          .frames[0];
  for (const std::string& image : {kdt::encode_png(*frame.picture, frame.colour),
                                   kdt::encode_jpeg(*frame.picture, frame.colour)}) {
    folder.write("image", image);
    ffmpeg(
        folder,
        words("-i image -vf format=rgb24,scale=out_color_matrix=bt709 -pix_fmt yuv420p back.y4m"));
    const kdt::Frame back = read_video(folder / "back.y4m").frames[0];
    CHECK(kdt::measure_quality(*frame.picture, *back.picture).psnr().all > 33);
  }
  CHECK(kdt::image_data_url("kdt!") == "data:image/jpeg;base64,a2R0IQ==");
}
