/* SPDX-License-Identifier: MIT */
#include "support/views.h"

#include "base/integers.h"

static int stored_sample(const JfifImage *whole, int c, JfifTurn turn, int x, int y)
{
    int width = turn.swaps ? channel_height(whole, c) : channel_width(whole, c),
        height = turn.swaps ? channel_width(whole, c) : channel_height(whole, c);
    x = clamp_int(turn.mirrors_x ? width - 1 - x : x, 0, width - 1);
    y = turn.mirrors_y ? height - 1 - y : y;
    return turn.swaps ? get(whole, c, y, x) : get(whole, c, x, y);
}

bool shows_view(const JfifImage *shown, const JfifImage *whole, JfifView view)
{
    int whole_width = view.turn.swaps ? whole->height : whole->width;
    bool splits_pairs = shown->channels[0].step == 2 && shown->model == JFIF_MODEL_YCBCR &&
                        (view.left % 2 || (view.turn.mirrors_x && whole_width % 2));
    for (int c = 0; c < channel_count(shown); c++) {
        int left = c ? view.left / shown->subsample_x : view.left,
            top = c ? view.top / shown->subsample_y : view.top;
        for (int y = 0; y < channel_height(shown, c); y++) {
            for (int x = 0; x < channel_width(shown, c); x++) {
                int found = get(shown, c, x, y);
                if (found != stored_sample(whole, c, view.turn, left + x, top + y) &&
                    !(c && splits_pairs &&
                      found == stored_sample(whole, c, view.turn, left + x + 1, top + y)))
                    return false;
            }
        }
    }
    return true;
}

static JfifImage new_whole_image(const JfifImage *shown, Layout layout, JfifTurn turn,
                                 const JfifInfo *info)
{
    if (!turn.swaps || shown->subsample_x == shown->subsample_y)
        return new_image(layout, info->width, info->height, 0);
    JfifImage image = new_image(shown->depth > 8 ? Y444_12 : Y444, info->width, info->height, 0);
    image.depth = shown->depth;
    image.subsample_x = shown->subsample_y;
    image.subsample_y = shown->subsample_x;
    return image;
}

JfifImage new_random_view(JfifView *view, const JfifInfo *info, Layout layout, Random *random)
{
    *view = (JfifView){turn_number(random_int(random, 0, 7))};
    int width = view->turn.swaps ? info->height : info->width,
        height = view->turn.swaps ? info->width : info->height;
    if (!one_in(random, 3)) {
        view->left = random_int(random, 0, width - 1);
        view->top = random_int(random, 0, height - 1);
        width = random_int(random, 1, width - view->left);
        height = random_int(random, 1, height - view->top);
    }
    return new_image(layout, width, height, 3);
}

JfifStatus check_random_view(JfifDecoder *decoder, int scale, const JfifInfo *info, Layout layout,
                             Random *random)
{
    JfifView view;
    JfifImage shown = new_random_view(&view, info, layout, random),
              whole = new_whole_image(&shown, layout, view.turn, info);
    JfifMessage message;
    JfifTransform *transform =
        one_in(random, 4) ? new_test_transform(random_int(random, 0, 2)) : NULL;
    shown.transform = whole.transform = transform;
    JfifStatus status = jfif_decoder_decode(decoder, &whole, &message);
    jfif_decoder_set_view(decoder, scale, view);
    CHECK(jfif_decoder_decode(decoder, &shown, &message) == status);
    CHECK(padding_is_untouched(&shown) && shows_view(&shown, &whole, view));
    free_image(&shown), free_image(&whole), jfif_transform_free(transform);
    return status;
}
