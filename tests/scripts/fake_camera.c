/* SPDX-License-Identifier: MIT */
/* A USB camera for the real v4l2src. Load it with LD_PRELOAD, and set device=/dev/zero: that opens
 * and polls as a ready camera does, so only ioctl() and mmap() need answers. Each mode sends the
 * file camera-WIDTHxHEIGHT.jpg over and over. */
#include <errno.h>
#include <linux/videodev2.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { MODE_COUNT = 3, MOST_BUFFERS = 8, FRAME_RATE = 30, BUFFER_SIZE = 1 << 22 };

static const struct v4l2_frmsize_discrete modes[MODE_COUNT] = {
    {1920, 1080}, {1280, 720}, {640, 360}};

static struct {
    int fd, mode;
    void *buffers[MOST_BUFFERS];
    unsigned queue[MOST_BUFFERS], queued, sent;
} camera = {.fd = -1};

/* Like the UVC driver, it claims limited range and BT.709's curve, whatever the JPEG holds. */
static void describe_mode(struct v4l2_pix_format *format, int mode)
{
    *format = (struct v4l2_pix_format){modes[mode].width,
                                       modes[mode].height,
                                       V4L2_PIX_FMT_MJPEG,
                                       V4L2_FIELD_NONE,
                                       .sizeimage = BUFFER_SIZE,
                                       .colorspace = V4L2_COLORSPACE_SRGB,
                                       .priv = V4L2_PIX_FMT_PRIV_MAGIC,
                                       .ycbcr_enc = V4L2_YCBCR_ENC_601,
                                       .xfer_func = V4L2_XFER_FUNC_709};
}

static int try_format(struct v4l2_pix_format *format)
{
    int mode = 0;
    while (mode + 1 < MODE_COUNT && modes[mode].width > format->width)
        mode++;
    describe_mode(format, mode);
    return mode;
}

static void describe_buffer(struct v4l2_buffer *buffer, unsigned index)
{
    *buffer =
        (struct v4l2_buffer){index,
                             V4L2_BUF_TYPE_VIDEO_CAPTURE,
                             .flags = V4L2_BUF_FLAG_MAPPED | V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC,
                             .field = V4L2_FIELD_NONE,
                             .memory = V4L2_MEMORY_MMAP,
                             .m.offset = index * BUFFER_SIZE,
                             .length = BUFFER_SIZE};
}

static int enqueue(struct v4l2_buffer *buffer)
{
    describe_buffer(buffer, buffer->index);
    buffer->flags |= V4L2_BUF_FLAG_QUEUED;
    camera.queue[__atomic_fetch_add(&camera.queued, 1, __ATOMIC_SEQ_CST) % MOST_BUFFERS] =
        buffer->index;
    return 0;
}

static int capture(struct v4l2_buffer *buffer)
{
    char name[40];
    (void)snprintf(name, sizeof name, "camera-%ux%u.jpg", modes[camera.mode].width,
                   modes[camera.mode].height);
    FILE *file = fopen(name, "rb");
    if (!file)
        return EIO;
    do
        usleep(1000000 / FRAME_RATE);
    while (camera.sent == __atomic_load_n(&camera.queued, __ATOMIC_SEQ_CST));
    describe_buffer(buffer, camera.queue[camera.sent % MOST_BUFFERS]);
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    buffer->timestamp = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    buffer->sequence = camera.sent++;
    buffer->bytesused = (unsigned)fread(camera.buffers[buffer->index], 1, BUFFER_SIZE, file);
    return fclose(file) ? EIO : 0;
}

typedef union {
    struct v4l2_capability capability;
    struct v4l2_input input;
    struct v4l2_fmtdesc pixel_format;
    struct v4l2_frmsizeenum size;
    struct v4l2_frmivalenum interval;
    struct v4l2_format format;
    struct v4l2_streamparm stream;
    struct v4l2_requestbuffers request;
    struct v4l2_buffer buffer;
    int number;
} Argument;

/* Returns the value for errno. */
static int answer(unsigned request, Argument *it)
{
    const unsigned abilities =
        V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING | V4L2_CAP_EXT_PIX_FORMAT;
    switch (request) {
    case VIDIOC_QUERYCAP:
        it->capability = (struct v4l2_capability){"uvcvideo", "Fake camera",
                                                  .capabilities = abilities | V4L2_CAP_DEVICE_CAPS,
                                                  .device_caps = abilities};
        return 0;
    case VIDIOC_ENUMINPUT:
        it->input.type = V4L2_INPUT_TYPE_CAMERA;
        return it->input.index ? EINVAL : 0;
    case VIDIOC_G_INPUT:
        it->number = 0;
        return 0;
    case VIDIOC_ENUM_FMT:
        it->pixel_format.pixelformat = V4L2_PIX_FMT_MJPEG;
        it->pixel_format.flags = V4L2_FMT_FLAG_COMPRESSED;
        return it->pixel_format.index ? EINVAL : 0;
    case VIDIOC_ENUM_FRAMESIZES:
        it->size.type = V4L2_FRMSIZE_TYPE_DISCRETE;
        it->size.discrete = modes[it->size.index % MODE_COUNT];
        return it->size.index < MODE_COUNT ? 0 : EINVAL;
    case VIDIOC_ENUM_FRAMEINTERVALS:
        it->interval.type = V4L2_FRMIVAL_TYPE_DISCRETE;
        it->interval.discrete = (struct v4l2_fract){1, FRAME_RATE};
        return it->interval.index ? EINVAL : 0;
    case VIDIOC_G_FMT:
        describe_mode(&it->format.fmt.pix, camera.mode);
        return 0;
    case VIDIOC_TRY_FMT:
        try_format(&it->format.fmt.pix);
        return 0;
    case VIDIOC_S_FMT:
        camera.mode = try_format(&it->format.fmt.pix);
        return 0;
    case VIDIOC_G_PARM:
    case VIDIOC_S_PARM:
        it->stream.parm.capture =
            (struct v4l2_captureparm){V4L2_CAP_TIMEPERFRAME, .timeperframe = {1, FRAME_RATE}};
        return 0;
    case VIDIOC_REQBUFS:
        it->request.count = it->request.count < MOST_BUFFERS ? it->request.count : MOST_BUFFERS;
        return it->request.memory == V4L2_MEMORY_MMAP ? 0 : EINVAL;
    case VIDIOC_QUERYBUF:
        describe_buffer(&it->buffer, it->buffer.index);
        return 0;
    case VIDIOC_QBUF:
        return enqueue(&it->buffer);
    case VIDIOC_DQBUF:
        return capture(&it->buffer);
    case VIDIOC_STREAMOFF:
        camera.queued = camera.sent = 0;
        return 0;
    case VIDIOC_STREAMON:
        return 0;
    default:
        return ENOTTY;
    }
}

int fake_ioctl(int fd, unsigned long request, void *argument) __asm__("ioctl");
int fake_ioctl(int fd, unsigned long request, void *argument)
{
    if (_IOC_TYPE(request) != 'V')
        return (int)syscall(SYS_ioctl, fd, request, argument);
    camera.fd = fd;
    errno = answer((unsigned)request, argument);
    return errno ? -1 : 0;
}

void *fake_mmap(void *address, size_t size, int access, int flags, int fd,
                off_t offset) __asm__("mmap64");
void *fake_mmap(void *address, size_t size, int access, int flags, int fd, off_t offset)
{
    if (fd < 0 || fd != camera.fd)
#if defined(SYS_mmap2)
        return (void *)syscall(SYS_mmap2, address, size, access, flags, fd, (long)(offset / 4096));
#else
        return (void *)syscall(SYS_mmap, address, size, access, flags, fd, offset);
#endif
    return camera.buffers[offset / BUFFER_SIZE] =
               (void *)syscall(SYS_mmap, address, size, access, flags, fd, 0L);
}
